"""Exact decimal optima, and irreducible conflicts, of the public models.

    python -m bench.exact [--plain]

Each exact answer is verified here in fractions, and each conflict by leaving out its members.
"""

import sys

if "--plain" in sys.argv:
    sys.modules["gmpy2"] = None

import os
from pathlib import Path

import numpy as np

import xmpy
from bench.common import model_files, parser_of, show, stem
from bench.referee import conflict_fault, exact_fault, timed

LIMIT = 60


def _optima(folder, most_nonzeros, verify):
    for file in model_files(folder):
        if (lp := xmpy.read(file)).nonzeros <= most_nonzeros:
            seconds, result = timed(lambda lp=lp: xmpy.solve(lp, exact="decimal", time_limit=LIMIT))
            wrong = exact_fault(lp, result, True) if verify or not result.exact else ""
            digits = (
                round(0.301 * result.exact.objective.denominator.bit_length())
                if result.exact
                else 0
            )
            stage = result.report.stages.get("exact")
            yield stem(file), seconds, stage.iterations if stage else 0, digits, wrong or "right"


def _conflicts(folder, verify):
    for file in model_files(folder):
        lp = xmpy.read(file)
        seconds, conflict = timed(lambda lp=lp: xmpy.find_conflict(lp, time_limit=LIMIT))
        wrong = conflict_fault(conflict) if verify or not conflict.irreducible else ""
        yield stem(file), seconds, len(conflict.rows), len(conflict.cols), wrong or "right"


def _summary(title, head, rows):
    rows = sorted(rows, key=lambda row: (row[-1] == "right", -row[1]))
    right = sum(row[-1] == "right" for row in rows)
    median = np.median([row[1] for row in rows])
    show(f"{title}: {right} of {len(rows)}; median {median:.2g} s; the slowest", head, rows[:8])


def main():
    parser = parser_of(__doc__)
    parser.add_argument("folder", nargs="?", default=os.environ.get("XMPY_LP_DIR", "."))
    parser.add_argument("--plain", action="store_true", help="without gmpy2")
    parser.add_argument("--max-nonzeros", type=int, default=33_000)
    parser.add_argument("--no-verify", dest="verify", action="store_false")
    parser.add_argument("--only", choices=["optima", "conflicts"])
    args = parser.parse_args()
    if args.only != "conflicts":
        optima = _optima(Path(args.folder, "netlib"), args.max_nonzeros, args.verify)
        _summary("Exact optima", ["model", "seconds", "exact pivots", "digits", "answer"], optima)
    if args.only != "optima":
        conflicts = _conflicts(Path(args.folder, "infeasible"), args.verify)
        _summary(
            "Irreducible conflicts", ["model", "seconds", "rows", "bounds", "answer"], conflicts
        )


if __name__ == "__main__":
    main()
