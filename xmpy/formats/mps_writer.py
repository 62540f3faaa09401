"""Writing free-format MPS."""

import decimal
from collections.abc import Iterator

from xmpy.formats.draft import EXACT
from xmpy.formats.names import digits, mps_name, safe_names
from xmpy.jit.arrays import INF
from xmpy.model.errors import InputError
from xmpy.model.inputs import HUGE
from xmpy.model.program import LinearProgram


def _row(name: str, lower: float, upper: float) -> tuple[str, float, decimal.Decimal | None]:
    """A row's type, right-hand side and range.

    The range is the exact decimal difference, and the side is the smaller bound in size, so that
    the other bound is read back to the bit. A free row is an L row, as extra N rows are dropped.
    """
    if lower == upper:
        return "E", lower, None
    if lower == -INF or upper == INF:
        return ("L", upper, None) if lower == -INF else ("G", lower, None)
    if not 0 < upper - lower < HUGE:
        raise InputError(f"MPS cannot hold row {name!r}, with bounds {lower} and {upper}: use .lp")
    width = EXACT.subtract(decimal.Decimal(repr(upper)), decimal.Decimal(repr(lower)))
    return ("G", lower, width) if abs(lower) <= abs(upper) else ("L", upper, width)


def _bounds(name: str, lower: float, upper: float, integer: bool) -> Iterator[str]:
    if lower == upper:
        yield f" FX BND {name} {digits(lower)}\n"
    elif lower == -INF and upper == INF:
        yield f" FR BND {name}\n"
    else:
        if lower == -INF:
            yield f" MI BND {name}\n"
        elif lower != 0 or upper < 0:
            yield f" LO BND {name} {digits(lower)}\n"
        if upper < INF:
            yield f" UP BND {name} {digits(upper)}\n"
        elif integer:  # or it would be read as binary
            yield f" PL BND {name}\n"


def _columns(lp: LinearProgram, cols: list[str], rows: list[str], objective: str) -> Iterator[str]:
    matrix = lp._columns
    start, row, value = matrix.start.tolist(), matrix.entry_row.tolist(), matrix.value.tolist()
    marked = False
    for j, (name, cost, integer) in enumerate(zip(cols, lp.c.tolist(), lp.integer, strict=True)):
        if integer != marked:
            marked = integer
            yield f" MARKER 'MARKER' '{'INTORG' if marked else 'INTEND'}'\n"
        if cost != 0 or start[j] == start[j + 1]:
            yield f" {name} {objective} {digits(cost)}\n"
        for p in range(start[j], start[j + 1]):
            yield f" {name} {rows[row[p]]} {digits(value[p])}\n"
    if marked:
        yield " MARKER 'MARKER' 'INTEND'\n"


def mps_names(lp: LinearProgram) -> tuple[list[str], list[str], str]:
    """Of the rows, the columns and the objective. None is a set's name, which readers mix up."""
    *rows, objective = safe_names([*lp.row_names, "obj"], mps_name, ["RHS", "RNG"])
    return rows, safe_names(lp.col_names, mps_name, ["BND"]), objective


def mps_lines(lp: LinearProgram) -> Iterator[str]:
    rows, cols, objective = mps_names(lp)
    kinds = list(map(_row, rows, lp.row_lower.tolist(), lp.row_upper.tolist()))
    yield f"NAME {' '.join(lp.name.split())}".rstrip() + "\n"
    yield "OBJSENSE\n MAX\n" if lp.maximize else ""
    yield f"ROWS\n N {objective}\n"
    yield from (f" {kind[0]} {name}\n" for name, kind in zip(rows, kinds, strict=True))
    yield "COLUMNS\n"
    yield from _columns(lp, cols, rows, objective)
    yield "RHS\n"
    yield f" RHS {objective} {digits(-lp.offset)}\n" if lp.offset else ""
    for name, (_, side, _) in zip(rows, kinds, strict=True):
        yield f" RHS {name} {digits(side)}\n" if side else ""
    ranges = [f" RNG {name} {kind[2]}\n" for name, kind in zip(rows, kinds, strict=True) if kind[2]]
    yield from ["RANGES\n", *ranges] if ranges else []
    yield "BOUNDS\n"
    for column in zip(cols, lp.col_lower.tolist(), lp.col_upper.tolist(), lp.integer, strict=True):
        yield from _bounds(*column)
    yield "ENDATA\n"
