"""A set of rows and bounds that contradict one another."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from xmpy.jit.arrays import INF, Longs
from xmpy.model.program import LinearProgram


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _inequality(body: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{body} = {_number(lower)}"
    if upper == INF:
        return f"{body} >= {_number(lower)}"
    return f"{'' if lower == -INF else _number(lower) + ' <= '}{body} <= {_number(upper)}"


def _term(value: float, name: str) -> str:
    return (
        f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else _number(abs(value)) + ' '}{name}"
    )


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Conflict:
    """Rows and bounds that no point satisfies together. `print` it to read them by name.

    `rows` are the numbers of its rows in the model, and `cols` those of the columns whose bounds
    take part. `lp` is the conflict as a model, for `xmpy.write`: those rows, the columns that they
    name, no objective, and only the bounds and sides that take part. If it is `irreducible`, then
    leaving out any one of those makes it feasible.
    """

    rows: Longs
    cols: Longs
    lp: LinearProgram
    irreducible: bool

    def lines(self) -> Iterator[str]:
        """Each row and then each bound, as an inequality."""
        lp, names, A = self.lp, self.lp.col_names, self.lp.A.tocsr()
        for i, name in enumerate(lp.row_names):
            span = slice(A.indptr[i], A.indptr[i + 1])
            body = " ".join(map(_term, A.data[span], (names[j] for j in A.indices[span])))
            side = _inequality(body.removeprefix("+ ") or "0", lp.row_lower[i], lp.row_upper[i])
            yield f"{name}: {side}"
        for j in np.flatnonzero((lp.col_lower > -INF) | (lp.col_upper < INF)):
            yield _inequality(names[j], lp.col_lower[j], lp.col_upper[j])

    def _summary(self) -> str:
        rows, cols = len(self.rows), len(self.cols)
        size = f"{rows} row{'s' * (rows != 1)} and the bounds of {cols} column{'s' * (cols != 1)}"
        return f"{size}, {'irreducible' if self.irreducible else 'not shown to be irreducible'}"

    def __str__(self) -> str:
        return "\n  ".join([f"{self._summary()}:", *self.lines()])

    def __repr__(self) -> str:
        return f"<Conflict: {self._summary()}>"
