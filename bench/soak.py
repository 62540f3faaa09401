"""Many random models over all methods and packages; disguised real ones; and many re-solves.

    python -m bench.soak --count 100000 --models FOLDER

Every proof is checked again in NumPy. The true verdict comes from HiGHS, on the model before it is
rescaled. For models with wild coefficients no solver's word counts, only the proof.
"""

import argparse
import collections
import faulthandler
import resource
import sys

import numpy as np

import xmpy
from bench import generators
from bench.common import model_files, stem
from bench.referee import fault, highs_answer
from xmpy.basis.registry import package_names
from xmpy.model.options import METHODS

# A solve that ignores its time limit for this long is a hang, and ends the run with a traceback.
HANG_SECONDS = 600


def _options(random, method):
    options = {"method": method, "basis": str(random.choice(package_names())), "time_limit": 20}
    options |= {name: bool(random.random() < 0.7) for name in ("presolve", "crash", "crossover")}
    options |= {name: bool(random.random() < 0.5) for name in ("vertex", "compound")}
    rules = ["auto", "dantzig", "devex", "steepest_edge"] + ["partial", "hybrid"] * (
        method == "primal"
    )
    options |= {"pricing": str(random.choice(rules)), "directions": int(random.integers(1, 6))}
    options |= {"strategy": f"G{random.integers(1, 4)}", "weight_rule": int(random.integers(1, 4))}
    options["row_form"] = str(random.choice(["auto", "sparse", "table"]))
    return options | (
        {"refactor_interval": int(random.integers(1, 9))} if random.random() < 0.2 else {}
    )


def case(seed):
    """(kind, model, its true answer or None, options)."""
    random, method = np.random.default_rng([seed, 1]), METHODS[seed % len(METHODS)]
    family = random.choice([*generators.FAMILIES, "anything", "anything"])
    lp = generators.random_lp(seed, family, random.choice([4, 12, 12, 40]))
    lp = generators.boxed(lp) if method == "relaxation" else lp
    kind, options = (
        random.choice(["plain", "scaled", "wild"], p=[0.5, 0.35, 0.15]),
        _options(random, method),
    )
    if method == "relaxation":
        options["iteration_limit"] = 20_000
    if kind == "wild":
        return kind, generators.wild(lp, seed), None, options
    return kind, generators.disguised(lp, seed, 3 * (kind == "scaled")), highs_answer(lp), options


def _judge(tally, kind, label, lp, truth, options):
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
    result = xmpy.solve(lp, **options)
    wrong = result.status.proven and fault(lp, result, truth)
    outcome = "WRONG" if wrong else "proven" if result.status.proven else str(result.status)
    tally[kind, outcome] += 1
    expected = outcome == "iteration_limit" or (kind == "wild" and outcome == "numerical_trouble")
    if outcome != "proven" and not expected:
        print(label, kind, options["method"], outcome, wrong or "", flush=True)


def _resolve_growth(count):
    """Resident bytes after the first tenth of `count` re-solves, and after all of them."""
    lp, random, peaks = generators.staircase(3, 6, 3), np.random.default_rng(0), []
    solver = xmpy.Solver(lp)
    for k in range(count):
        col = int(random.integers(lp.shape[1]))
        solver.set_costs(col, lp.c[col] * random.uniform(0.5, 2))
        if k % 100 == 50:
            solver.add_rows(random.random(lp.shape[1]), upper=1e4)
            solver.delete_rows(lp.shape[0])
        if solver.solve().status != "optimal":
            sys.exit(f"re-solve {k} failed")
        if k + 1 in (count // 10, count):
            with open("/proc/self/statm") as file:
                peaks.append(int(file.read().split()[1]) * resource.getpagesize())
    return peaks


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--resolves", type=int, default=100_000)
    parser.add_argument("--models", help="a folder of models to permute and rescale")
    args, tally = parser.parse_args(), collections.Counter()
    for seed in range(args.first, args.first + args.count):
        kind, *rest = case(seed)
        _judge(tally, str(kind), f"seed {seed}", *rest)
    for seed, file in enumerate(model_files(args.models) if args.models else []):
        lp = xmpy.read(file)
        truth = (
            (result := xmpy.solve(lp)).status,
            result.objective if result.duals is not None else None,
        )
        for method in "auto", "primal", "barrier":
            options = {"method": method, "time_limit": 120}
            _judge(
                tally, "disguised", stem(file), generators.disguised(lp, seed, 2), truth, options
            )
    faulthandler.cancel_dump_traceback_later()
    for (kind, outcome), count in sorted(tally.items()):
        print(f"{kind:10}{outcome:20}{count:8,}")
    if args.resolves >= 10:
        early, late = _resolve_growth(args.resolves)
        print(f"memory after {args.resolves:,} re-solves, over a tenth's: {late / early:.3f}")
    return int(any(outcome == "WRONG" for _, outcome in tally))


if __name__ == "__main__":
    sys.exit(main())
