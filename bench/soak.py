"""Many random models over all methods and packages; disguised real ones; and many re-solves.

    python -m bench.soak --count 200000 --models FOLDER

Each random model is judged by its exact answer, whose proof is verified in fractions. A model that
was rescaled by rounded factors may instead have the exact answer that it had before.
"""

import argparse
import collections
import faulthandler
import resource
import sys

import numpy as np

import xmpy
from bench import awkward, generators
from bench.common import model_files, show, stem
from bench.referee import exact_outcome, exact_truth, fault
from xmpy.basis.registry import package_names
from xmpy.model.options import METHODS, OWNERS

# A solve that ignores its time limit for this long is a hang, and ends the run with a traceback.
HANG_SECONDS = 600
# Only the relaxation method is given an iteration limit.
EXPECTED = ("right", "within tolerance", "iteration_limit")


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
    options = {name: v for name, v in options.items() if method in OWNERS.get(name, METHODS)}
    return options | (
        {"refactor_interval": int(random.integers(1, 9))} if random.random() < 0.2 else {}
    )


def case(seed):
    """(kind, model, the model before any rescaling, options)."""
    random, method = np.random.default_rng([seed, 1]), METHODS[seed % len(METHODS)]
    family = random.choice([*generators.FAMILIES, "anything", "anything"])
    lp = generators.random_lp(seed, family, random.choice([4, 12, 12, 40]))
    lp = generators.boxed(lp) if method == "relaxation" else lp
    kind = str(random.choice(["plain", "scaled", "wild"], p=[0.5, 0.35, 0.15]))
    options = _options(random, method)
    if method == "relaxation":
        options["iteration_limit"] = 20_000
    elif random.random() < 0.6:
        kind = str(random.choice(list(awkward.KINDS)))
        return kind, (lp := awkward.model(kind, seed)), lp, options
    if kind == "wild":
        return kind, (lp := generators.wild(lp, seed)), lp, options
    return kind, generators.disguised(lp, seed, 3 * (kind == "scaled")), lp, options


def outcome_of(seed):
    """(kind, outcome, whether exact arithmetic had to help)."""
    kind, lp, original, options = case(seed)
    result = xmpy.solve(lp, **options)
    outcome = exact_outcome(lp, result.status, result.x, exact_truth(original))
    if outcome != "right" and kind == "scaled":
        outcome = exact_outcome(lp, result.status, result.x, exact_truth(lp))
    return kind, outcome, "exact" in result.report.stages


def _disguised_outcomes(folder):
    for seed, file in enumerate(model_files(folder)):
        first = xmpy.solve(lp := xmpy.read(file))
        truth = first.status, first.objective if first.duals is not None else None
        lp = generators.disguised(lp, seed, 2)
        for method in "auto", "primal", "barrier":
            result = xmpy.solve(lp, method=method, time_limit=120)
            outcome = "WRONG" if fault(lp, result, truth) else "right"
            yield f"{stem(file)} {method}", outcome if result.status.proven else str(result.status)


def _count(tally, kind, label, outcome):
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
    tally[kind][outcome] += 1
    if outcome not in EXPECTED:
        print(label, kind, outcome, flush=True)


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
    parser.add_argument("--count", type=int, default=200_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--resolves", type=int, default=100_000)
    parser.add_argument("--models", help="a folder of models to permute and rescale")
    args, tally = parser.parse_args(), collections.defaultdict(collections.Counter)
    for seed in range(args.first, args.first + args.count):
        kind, outcome, helped = outcome_of(seed)
        _count(tally, kind, f"seed {seed}", outcome)
        tally[kind]["(by exact arithmetic)"] += helped
    for label, outcome in _disguised_outcomes(args.models) if args.models else ():
        _count(tally, "disguised", label, outcome)
    faulthandler.cancel_dump_traceback_later()
    tally["all"] = total = sum(tally.values(), collections.Counter())
    rows = [[kind, *(counts[outcome] for outcome in total)] for kind, counts in tally.items()]
    show("Outcomes", ["kind", *total], rows)
    if args.resolves >= 10:
        early, late = _resolve_growth(args.resolves)
        print(f"memory after {args.resolves:,} re-solves, over a tenth's: {late / early:.3f}")
    return int(total["WRONG"] + total["numerical_trouble"] > 0)


if __name__ == "__main__":
    sys.exit(main())
