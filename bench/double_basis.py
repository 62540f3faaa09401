"""The double-basis dissertation's Tables 7.3 to 7.12 and 8.2, on its 16 public models.

As there: the primal simplex with partial pricing, from the slack basis, without presolve, and a
refactorisation at every 51st iteration. Std is standard_lu, LU double_lu, Exp double_explicit.
"""

import xmpy
from bench.common import mean, named_models, parser_of, show

MODELS = (
    "sctap3 sctap2 scfxm3 25fv47 pilot-we scfxm2 scrs8 scagr25 scsd8 stair scfxm1 sctap1 sc205 "
    "scsd6 scagr7 scsd1"
).split()
RUNS = {"Std": "standard_lu", "LU": "double_lu", "Exp": "double_explicit"}
SETTING = xmpy.Options(
    method="primal",
    pricing="partial",
    crash=False,
    presolve=False,
    refactor_interval=51,
    timing=True,
)
SOLVES = "btran", "ftran", "update"


def _reports(lp):
    """The packages take turns, and each counts with its fastest of five runs."""
    rounds = [
        {run: xmpy.solve(lp, SETTING, basis=b).report for run, b in RUNS.items()} for _ in range(5)
    ]
    return {run: min((r[run] for r in rounds), key=lambda report: report.seconds) for run in RUNS}


def _with_mean(rows):
    return [*rows, ["geometric mean", *mean([row[1:] for row in rows]).tolist()]]


def _time_tables(reports):
    rates = [[m, *(r[run].iterations_per_second for run in RUNS)] for m, r in reports.items()]
    show("Table 7.3: iterations a second", ["model", *RUNS], rates)
    ratios = sorted(([m, std / lu, std / exp] for m, std, lu, exp in rates), key=lambda row: row[1])
    show("Table 7.4: the standard rate over the others", ["model", "LU", "Exp"], _with_mean(ratios))
    times = {
        (m, run): [1e6 * r[run].operations[op].mean for op in SOLVES]
        for m, r in reports.items()
        for run in RUNS
    }
    show(
        "Table 7.5: microseconds an operation",
        ["model", "run", *SOLVES],
        [[*k, *t] for k, t in times.items()],
    )
    ratios = [
        [m, *(a / b for a, b in zip(times[m, "LU"], times[m, "Std"], strict=True))] for m in reports
    ]
    show("Table 7.6: LU over Std", ["model", *SOLVES], _with_mean(ratios))
    return times


def _cases(report, names):
    flips = report.iterations - report.operations["update"].calls
    return [100 * count / report.iterations for count in (flips, *map(report.counters.get, names))]


def main():
    models = named_models(parser_of(__doc__, "netlib").parse_args().folder, MODELS)
    reports = {name: _reports(lp) for name, lp in models.items()}
    times, items = _time_tables(reports), reports.items()
    show(
        "Table 7.7: nonzeros gained an update",
        ["model", "Std"],
        [[m, r["Std"].growth] for m, r in items],
    )
    rows = [[m, int(r["Std"].peak_growth), int(r["LU"].peak_growth)] for m, r in items]
    show(
        "Table 7.8: most nonzeros gained between refactorisations",
        ["model", "Std: B", "LU: G"],
        rows,
    )
    rows = [
        [m, run, *(100 * op.share for op in r[run].operations.values())]
        for m, r in items
        for run in RUNS
    ]
    show(
        "Table 7.9: per cent of the time",
        ["model", "run", *reports[MODELS[0]]["Std"].operations],
        rows,
    )
    rows = []
    for m in reports:
        first, second, _ = sorted(RUNS, key=lambda run, m=m: times[m, run][2])
        other = second if first == "Std" else "Std"
        rows.append([m, first, times[m, other][2] / times[m, first][2], other])
    show("Table 7.10: fastest updates", ["model", "fastest", "ratio", "compared to"], rows)
    for number, run, cases in (11, "Exp", "I II III IV"), (12, "LU", "II IV"):
        names = [f"case {case}" for case in cases.split()]
        rows = [[m, *_cases(r[run], names)] for m, r in items]
        show(
            f"Table 7.{number}: exchange cases of {run}, per cent",
            ["model", "bound flip", *names],
            rows,
        )
    peaks = [(m, r["Std"].peak_bytes, r["Std"].peak_bytes - r["LU"].peak_bytes) for m, r in items]
    rows = [[m, int(std), int(saved), 100 * saved / std] for m, std, saved in peaks]
    show("Table 8.2: peak bytes", ["model", "Std", "Std - LU", "per cent"], rows)


if __name__ == "__main__":
    main()
