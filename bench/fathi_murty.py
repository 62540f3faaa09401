"""Fathi and Murty's Tables 1 and 2: mean pivots on their random problems, from the slack basis.

A pivot is an update of the basis. A reduction here first exchanges each added column for one of its
members, and the end of a solve does too. Those closing pivots have no step, and their program needs
fewer of them. So each strategy is counted three ways: its interior moves alone, which are all its
iterations outside reductions; its pivots but for the closing ones; and all its pivots.
"""

import itertools

import numpy as np

import xmpy
from bench.common import parser_of, show

PLAIN = xmpy.Options(method="feasible_direction", presolve=False, scaling=False, crash=False)


def kuhn_quandt(random, m, n):
    return xmpy.LinearProgram(
        np.ones(n), random.integers(1, 1001, (m, n)), row_upper=1e4, maximize=True
    )


def transportation(random, m, n):
    uses = np.tile(np.eye(n), m) * random.integers(1, 21, m * n)
    limits = np.r_[m * random.integers(10, 101, n), n * random.integers(2, 11, m)]
    A = np.vstack([uses, np.kron(np.eye(m), np.ones(n))])
    return xmpy.LinearProgram(np.ones(m * n), A, row_upper=limits, maximize=True)


def _pivots(lp, label):
    """Without the closing pivots, with them, and the interior moves alone."""
    strategy, directions, rule = label.split("/")
    result = xmpy.solve(
        lp, PLAIN, strategy=strategy[:2], directions=int(directions), weight_rule=int(rule)
    )
    assert result.status == "optimal"
    updates = result.report.operations["update"].calls
    counters = result.report.counters
    moves = result.iterations - counters.get("reduction steps", 0)
    return updates - counters.get("closing pivots", 0), updates, moves


def _table(title, generator, sizes, count, labels):
    means = np.zeros((len(labels), len(sizes), 3))
    for (k, size), seed in itertools.product(enumerate(sizes), range(count)):
        lp = generator(np.random.default_rng([seed, *size]), *size)
        means[:, k] += np.array([_pivots(lp, label) for label in labels]) / count
    ratios = means.sum(axis=1) / means[0].sum(axis=0)
    rows = [[label, *means[k, :, 0], *ratios[k]] for k, label in enumerate(labels)]
    counts = "over simplex", "with closing", "moves alone"
    show(title, ["strategy", *(f"{m}x{n}" for m, n in sizes), *counts], rows)


def main():
    parser_of(__doc__).parse_args()
    sizes = [(m, n) for m in (10, 20, 30) for n in (10, 20, 30, 40) if m <= n]
    _table("Table 1", kuhn_quandt, sizes, 20, ["G1/1/1", "G3(0.01)/2/3", "G3(0.01)/3/3"])
    sizes = list(itertools.product((4, 6, 8), repeat=2))
    labels = ["G1/1/1", "G1/4/3", "G1/6/3"]
    _table("Table 2", transportation, sizes, 10, labels)


if __name__ == "__main__":
    main()
