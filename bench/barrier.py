"""The barrier's memory beside HiPO's, its growth with size, its orderings, and its threads.

It needs Linux's /proc and highspy[extras]. Further models for the memory table may be named.
HiPO is stopped after 60 s, which can only understate its memory.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import threadpoolctl

import xmpy
from bench import everyday
from bench.common import best_time, parser_of, show, stem
from bench.footprint import EXAMPLE, MEASURE
from bench.generators import grid_flow
from xmpy.methods.barrier import plan

XMPY = """
import sys, xmpy, psutil
load = xmpy.read
def run(lp):
    assert xmpy.solve(lp, method='barrier', threads=1, relax=True, timing=True).status.proven
"""
HIPO = """
import highspy
def load(path):
    highs = highspy.Highs()
    options = dict(output_flag=False, solver='hipo', threads=1, solve_relaxation=True)
    for name, value in (options | {'time_limit': 60.0}).items():
        highs.setOptionValue(name, value)
    highs.readModel(path)
    return highs
def run(highs):
    highs.run()
"""


def _footprint(code, file):
    """Megabytes above idle, and seconds."""
    output = subprocess.check_output([sys.executable, "-c", code + MEASURE, EXAMPLE, file])
    return [float(word) for word in output.split()[-2:]]


def _written(folder, kind, size):
    file = Path(folder, f"{kind.__name__}-{size}.mps")
    xmpy.write(kind(np.random.default_rng(0), size), file)
    return file


def memory(files):
    rows = []
    for file in files:
        ours, theirs = (_footprint(code, file)[0] for code in (XMPY, HIPO))
        rows.append([stem(file), ours, theirs, ours / theirs])
    show("Peak memory above idle, reading included", ["model", "xmpy MB", "HiPO MB", "ratio"], rows)


def growth(folder):
    rows = []
    for kind in everyday.l1_fit, everyday.recourse:
        small, large = (_footprint(XMPY, _written(folder, kind, size)) for size in (1, 10))
        rows.append([kind.__name__, *np.divide(large, small).tolist()])
    show("Ten times the size, over the usual one", ["model", "memory", "time"], rows)


def _barrier(lp, **options):
    return xmpy.solve(lp, method="barrier", presolve=False, **options)


def orderings():
    rows = []
    for side in 20, 30, 40:
        lp = grid_flow(side)
        both = best_time(lambda lp=lp: _barrier(lp, threads=1, crossover=False))[0]
        with mock.patch.object(plan, "DISSECTION_WORK", (np.inf, np.inf)):
            alone = best_time(lambda lp=lp: _barrier(lp, threads=1, crossover=False))[0]
        rows.append([f"{side} cubed", both, both / alone])
    show("Nested dissection", ["grid", "seconds", "over minimum fill alone"], rows)


def threads():
    lp, square = grid_flow(36), np.random.default_rng(0).random((2000, 2000))

    def product(count):
        with threadpoolctl.threadpool_limits(count):
            return square @ square

    calls = {
        "barrier on a grid": lambda count: _barrier(lp, threads=count, crossover=False),
        "a BLAS product": product,
    }
    rows = []
    for name, call in calls.items():
        one, two = (best_time(lambda c=call, n=n: c(n), 3, 9)[0] for n in (1, 2))
        rows.append([name, one, two / one])
    show("Two threads", ["work", "seconds on one", "two over one"], rows)


def main():
    parser = parser_of(__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    _barrier(grid_flow(12))
    with tempfile.TemporaryDirectory() as folder:
        memory(
            [*files, *(_written(folder, kind, 1) for kind in (everyday.l1_fit, everyday.markov))]
        )
        growth(folder)
    orderings()
    threads()


if __name__ == "__main__":
    main()
