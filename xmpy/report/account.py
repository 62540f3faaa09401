"""Turning a ledger into a report."""

from typing import Protocol

from xmpy.report import ledger as books
from xmpy.report.report import Gauge, Operation, Report, Stage


class Measured(Protocol):
    """A basis package, as far as a report needs it."""

    name: str
    gauges: tuple[str, ...]
    counters: tuple[str, ...]


def _operations(ledger: books.Ledger, seconds: float) -> dict[str, Operation]:
    """Ticks are shared out over the solve's seconds; "other" has one call an iteration."""
    calls, spent = ledger.calls.tolist(), ledger.spent.tolist()
    calls[books.OTHER] = ledger.iterations
    operations = {}
    for name, count, ticks in zip(books.OPERATIONS, calls, spent, strict=True):
        share = ticks / max(1, sum(spent))
        times = share * seconds, share * seconds / max(1, count), share
        operations[name] = Operation(count, *(times if ledger.timing else (None, None, None)))
    return operations


def make_report(
    ledger: books.Ledger, package: Measured, method: str, notes: tuple[str, ...], compiled: bool
) -> Report:
    """The report of a closed ledger."""
    counts, times = ledger.stage_iterations.tolist(), ledger.stage_seconds.tolist()
    stages = zip(books.STAGES, counts, times, strict=True)
    mean = ledger.total / max(1, ledger.readings)
    levels = [a.tolist()[2:] for a in (ledger.first, mean, ledger.peak, ledger.reading)]
    totals = map(int, (ledger.reading + ledger.carried).tolist()[2 + len(package.gauges) :])
    events = zip(books.EVENTS, ledger.events.tolist(), strict=True)
    return Report(
        method=method,
        package=package.name,
        seconds=sum(times),
        iterations=ledger.iterations,
        stages={name: Stage(count, time) for name, count, time in stages if time > 0 or count},
        operations=_operations(ledger, sum(times)),
        factor_nonzeros=float(ledger.factored_total) / max(1, int(ledger.calls[books.FACTOR])),
        growth=float(ledger.growth_total) / max(1, int(ledger.calls[books.UPDATE])),
        peak_growth=float(ledger.peak_growth),
        peak_bytes=float(ledger.peak[1]),
        worst_residual=float(ledger.worst_residual),
        gauges={name: Gauge(*level) for name, *level in zip(package.gauges, *levels, strict=False)},
        counters=dict(zip(package.counters, totals, strict=True)) | {n: c for n, c in events if c},
        notes=notes,
        compiled=compiled,
    )
