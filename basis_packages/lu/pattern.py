"""Where the factors have their nonzeros, for the picture in a report."""

from basis_packages.lu.factors import Factors
from xmpy.jit.arrays import Ints
from xmpy.jit.kernel import jit


@jit
def lu_pattern(factors: Factors, upper: int, rows: Ints, cols: Ints) -> int:
    """Of L, or of U, with its diagonal and in pivot order. Returns how many there are."""
    lines, count = factors.upper_cols.lines if upper else factors.lower_cols.lines, 0
    for slot in range(factors.order):
        for p in range(lines.start[slot] - 1, lines.end[slot]):
            if count < len(rows):
                rows[count], cols[count] = slot if p < lines.start[slot] else lines.index[p], slot
            count += 1
    return count
