"""Writing CPLEX LP format, in the part of it that all common solvers read.

That part has no two-sided rows and no objective constant. A ranged row becomes two rows, and the
constant a column fixed at 1. A comment marks each, and our reader puts them back together.
"""

from collections.abc import Iterable, Iterator

from xmpy.formats.lp_tokens import CONSTANT, SAME_ROW
from xmpy.formats.names import digits, lp_name, safe_names
from xmpy.jit.arrays import INF
from xmpy.model.program import LinearProgram

LINE_WIDTH = 90


def _sum(label: str, terms: Iterable[tuple[float, str]], end: str) -> Iterator[str]:
    line = f" {label}:"
    for value, name in terms:
        if len(line) > LINE_WIDTH:
            yield line + "\n"
            line = "  "
        line += f" {'-' if value < 0 else '+'} {digits(abs(value))} {name}"
    yield line + end + "\n"


def _rows(lp: LinearProgram, rows: list[str], twins: list[str], cols: list[str]) -> Iterator[str]:
    matrix = lp.A.tocsr()
    start, col, value = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for i, (lower, upper) in enumerate(
        zip(lp.row_lower.tolist(), lp.row_upper.tolist(), strict=True)
    ):
        terms = [(value[p], cols[col[p]]) for p in range(start[i], start[i + 1])] or [
            (0.0, cols[0])
        ]
        if lower == upper or lower == -INF:
            yield from _sum(rows[i], terms, f" {'=' if lower == upper else '<='} {digits(upper)}")
        else:
            yield from _sum(rows[i], terms, f" >= {digits(lower)}")
            if upper < INF:
                yield f"\\ {SAME_ROW}\n"
                yield from _sum(twins[i], terms, f" <= {digits(upper)}")


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {digits(lower)}\n"
    if upper == INF:
        return (
            f" {name} free\n" if lower == -INF else f" {name} >= {digits(lower)}\n" if lower else ""
        )
    return f" {'-inf' if lower == -INF else digits(lower)} <= {name} <= {digits(upper)}\n"


def lp_lines(lp: LinearProgram) -> Iterator[str]:
    *rows, objective = safe_names([*lp.row_names, "obj"], lp_name)
    twins = safe_names([name + "_upper" for name in rows], lp_name, [*rows, objective])
    cols = safe_names([*lp.col_names, "constant"], lp_name)
    costs, lower, upper = lp.c.tolist(), lp.col_lower.tolist(), lp.col_upper.tolist()
    yield f"\\ Problem name: {' '.join(lp.name.replace(chr(92), '/').split())}\n" if lp.name else ""
    if lp.offset or not costs:
        yield f"\\ {CONSTANT} {cols[-1]}\n"
        costs, lower, upper = [*costs, lp.offset], [*lower, 1.0], [*upper, 1.0]
    yield "Maximize\n" if lp.maximize else "Minimize\n"
    yield from _sum(
        objective, zip(costs, cols, strict=False), ""
    )  # zeros too: this fixes the order
    yield "Subject To\n"
    yield from _rows(lp, rows, twins, cols)
    yield "Bounds\n"
    yield from map(_bound, cols, lower, upper)
    if lp.integer.any():
        yield "General\n"
        yield from (f" {cols[j]}\n" for j in lp.integer.nonzero()[0])
    yield "End\n"
