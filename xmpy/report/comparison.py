"""The reports of several packages on the same models, as a table, JSON or CSV."""

import dataclasses
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from xmpy.jit.arrays import Floats
from xmpy.report.report import REPORT_VERSION, Report
from xmpy.report.tables import csv_text, text_table
from xmpy.report.trace import Trace

SHOWN = ("factor", "ftran", "btran", "update")


@dataclasses.dataclass(frozen=True)
class Entry:
    """One package, at one refactorisation interval and with one rule, on one model."""

    model: str
    label: str
    status: str
    report: Report
    nonzeros: Floats | None = None  # after each pivot of a replay
    trace: Trace | None = None  # for a page


def by_model(entries: list[Entry]) -> dict[str, list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.model, []).append(entry)
    return groups


def comparison_rows(group: list[Entry]) -> Iterator[list[str]]:
    yield [
        group[0].model,
        "status",
        "pivots",
        "seconds",
        "ratio",
        *(f"{op} us" for op in SHOWN),
        "growth",
        "peak kB",
        "residual",
    ]
    for entry in group:
        report = entry.report
        yield [
            entry.label,
            entry.status,
            f"{report.iterations:,}",
            f"{report.seconds:.4f}",
            f"{report.seconds / group[0].report.seconds:.2f}",
            *(f"{1e6 * (report.operations[op].mean or 0):.2f}" for op in SHOWN),
            f"{report.growth:.1f}" if report.peak_bytes else "-",
            f"{report.peak_bytes / 1000:,.1f}" if report.peak_bytes else "-",
            f"{report.worst_residual:.0e}",
        ]


def comparison_table(entries: list[Entry]) -> str:
    """Each ratio is to the first entry."""
    groups = list(by_model(entries).values())
    tables = [text_table(list(comparison_rows(group))) for group in groups]
    if len(groups) > 1:
        times = np.array([[entry.report.seconds for entry in group] for group in groups])
        means = np.exp(np.log(times / times[:, :1]).mean(axis=0))
        rows = [(entry.label, f"{mean:.2f}") for entry, mean in zip(groups[0], means, strict=True)]
        tables.append(text_table([("all models", "geometric mean of ratios"), *rows]))
    return "\n\n".join(tables)


def comparison_json(entries: list[Entry]) -> str:
    runs = [
        {"model": e.model, "label": e.label, "status": e.status, "report": e.report.to_dict()}
        for e in entries
    ]
    return json.dumps({"version": REPORT_VERSION, "runs": runs}, indent=2)


def comparison_csv(entries: list[Entry]) -> str:
    scalars = ("iterations", "seconds", "factor_nonzeros", "growth", "peak_bytes", "worst_residual")
    timed = [(op, part) for op in entries[0].report.operations for part in ("calls", "seconds")]
    rows: list[list[Any]] = [
        ["version", "model", "label", "status", *scalars, *map("_".join, timed)]
    ]
    for e in entries:
        figures = [getattr(e.report, name) for name in scalars]
        figures += [getattr(e.report.operations[op], part) for op, part in timed]
        rows.append([REPORT_VERSION, e.model, e.label, e.status, *figures])
    return csv_text(rows)
