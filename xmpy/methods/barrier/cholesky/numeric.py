"""The last step, done at each iteration: the values of L, a supernode at a time, and the solves.

A supernode is assembled from A, updated by the earlier ones that reach it, and then factored.
"""

from xmpy.jit.arrays import Floats, Ints
from xmpy.jit.blas import call_blas
from xmpy.jit.clock import seconds
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.barrier.cholesky.symbolic import WIDEST, Structure
from xmpy.sparse.dense import dot, subtract_multiple
from xmpy.sparse.matrix import SparseMatrix, matrix_of, transpose
from xmpy.sparse.memory import fill_ints, floats, ints

# A pivot that has cancelled to this share of its diagonal entry belongs to a dependent row.
CANCELLED = 1e-15
# Below so many multiplications, a call of the BLAS costs more than it saves.
BLAS_WORK = 1500


@struct
class Cholesky:
    """`A Theta A' = L D L'`, in the structure's order. D is 0 for a dependent row, and else 1."""

    structure: Structure
    cols: SparseMatrix  # A with its rows renumbered, and rising in each column
    by_rows: SparseMatrix
    gemm: int
    trsm: int
    theta: Floats
    values: Floats
    diagonal: Floats
    done: int  # supernodes
    cursor: Ints  # in each column of A, the first entry not yet assembled
    reached: Ints  # in each finished supernode, the first row not yet used for updates
    waiting: Ints  # the first supernode that has to update this one; they are chained by `behind`
    behind: Ints
    local: Ints  # a row's number within the supernode at hand
    product: Floats
    work: Floats


@jit
def new_cholesky(structure: Structure, matrix: SparseMatrix, blas: tuple[int, int]) -> Cholesky:
    f, size, tallest = Cholesky(), structure.size, 0
    renumbered = ints(matrix.start[matrix.cols])
    for p in range(len(renumbered)):
        renumbered[p] = structure.place[matrix.index[p]]
    f.by_rows = transpose(matrix_of(size, matrix.start, renumbered, matrix.value))
    f.structure, f.cols = structure, transpose(f.by_rows)
    f.gemm, f.trsm = blas
    for node in range(structure.count):
        tallest = max(tallest, structure.row_start[node + 1] - structure.row_start[node])
    f.values, f.diagonal = floats(structure.offset[structure.count]), floats(size)
    f.cursor, f.local = ints(matrix.cols), ints(size)
    f.reached, f.waiting, f.behind = (
        ints(structure.count),
        ints(structure.count),
        ints(structure.count),
    )
    f.product, f.work = floats(tallest * min(WIDEST, tallest)), floats(size)
    return f


@jit
def _shape(s: Structure, node: int) -> tuple[int, int]:
    """Height and width."""
    return s.row_start[node + 1] - s.row_start[node], s.first[node + 1] - s.first[node]


@jit
def _assemble(f: Cholesky, node: int) -> None:
    s, cols, by_rows, work = f.structure, f.cols, f.by_rows, f.work
    height, width = _shape(s, node)
    rows = s.rows[s.row_start[node] :]
    for r in range(height):
        f.local[rows[r]] = r
    for c in range(width):
        i, column = rows[c], f.values[s.offset[node] + c * height :]
        for q in range(by_rows.start[i], by_rows.start[i + 1]):
            j = by_rows.index[q]
            factor = f.theta[j] * by_rows.value[q]
            for p in range(f.cursor[j], cols.start[j + 1]):
                work[cols.index[p]] += factor * cols.value[p]
            f.cursor[j] += 1
        f.diagonal[i] = work[i]
        for r in range(height):
            column[r], work[rows[r]] = work[rows[r]], 0.0


@jit
def _wait_for_next(f: Cholesky, node: int, reached: int) -> None:
    s = f.structure
    f.reached[node] = reached
    if s.row_start[node] + reached < s.row_start[node + 1]:
        target = s.owner[s.rows[s.row_start[node] + reached]]
        f.behind[node], f.waiting[target] = f.waiting[target], node


@jit
def _update(f: Cholesky, node: int, source: int) -> None:
    """Subtract the outer product of the source's rows from `reached` on with those in this node."""
    s, values, product, local = f.structure, f.values, f.product, f.local
    lead, depth = _shape(s, source)
    rows = s.rows[s.row_start[source] + f.reached[source] :]
    begin, tall, wide = s.offset[source] + f.reached[source], lead - f.reached[source], 1
    while wide < tall and rows[wide] < s.first[node + 1]:
        wide += 1
    use_blas = depth > 1 and tall * wide * depth >= BLAS_WORK
    contiguous = local[rows[tall - 1]] - local[rows[0]] == tall - 1
    if use_blas:
        block = values, begin
        call_blas(
            f.gemm,
            "NT",
            (tall, wide, depth, -1.0, block, lead, block, lead, 0.0, (product, 0), tall),
        )
    for c in range(wide):
        target = values[s.offset[node] + (rows[c] - s.first[node]) * _shape(s, node)[0] :]
        change, factor = product[c * tall * use_blas :], 1.0
        if depth == 1:
            change, factor = values[begin:], -values[begin + c]
        elif not use_blas:
            for r in range(c, tall):
                change[r] = 0.0
            for k in range(depth):
                subtract_multiple(
                    change, values[begin + k * lead + c], values[begin + k * lead :], c, tall
                )
        if contiguous:
            subtract_multiple(target[local[rows[0]] :], -factor, change, c, tall)
        else:
            for r in range(c, tall):
                target[local[rows[r]]] += factor * change[r]
    _wait_for_next(f, source, f.reached[source] + wide)


@jit
def _factor_block(f: Cholesky, node: int) -> None:
    """A dependent row gets a unit column in L."""
    s = f.structure
    height, width = _shape(s, node)
    block, diagonal = f.values[s.offset[node] :], f.diagonal[s.first[node] :]
    use_blas = width > 4 and (height - width) * width * width >= 4 * BLAS_WORK
    by_hand = width if use_blas else height
    for c in range(width):
        column = block[c * height :]
        for k in range(c):
            subtract_multiple(column, block[k * height + c], block[k * height :], c, by_hand)
        regular = column[c] > CANCELLED * diagonal[c]
        pivot = column[c] ** 0.5 if regular else 1.0
        for r in range(c + 1, by_hand if regular else height):
            column[r] *= regular / pivot
        column[c], diagonal[c] = pivot, 1.0 * regular
    if use_blas:
        call_blas(
            f.trsm, "RLTN", (height - width, width, 1.0, (block, 0), height, (block, width), height)
        )
        for c in range(width):
            for r in range(width, height if diagonal[c] == 0.0 else 0):
                block[c * height + r] = 0.0


@jit
def start_factoring(f: Cholesky, theta: Floats) -> None:
    f.theta, f.done = theta, 0
    fill_ints(f.waiting, -1)
    for j in range(len(f.cursor)):
        f.cursor[j] = f.cols.start[j]


@jit
def go_on_factoring(f: Cholesky, deadline: float) -> bool:
    """Returns whether L is complete."""
    while f.done < f.structure.count:
        node = f.done
        _assemble(f, node)
        source = f.waiting[node]
        while source >= 0:
            following = f.behind[source]
            _update(f, node, source)
            source = following
        _factor_block(f, node)
        height, width = _shape(f.structure, node)
        _wait_for_next(f, node, width)
        f.done += 1
        if (height > 200 or node & 255 == 255) and seconds() > deadline:
            break
    return f.done == f.structure.count


@jit
def solve_lower(f: Cholesky, x: Floats) -> None:
    """`x = L^-1 x`."""
    s, part = f.structure, f.product
    for node in range(s.count):
        height, width = _shape(s, node)
        block, rows = f.values[s.offset[node] :], s.rows[s.row_start[node] :]
        if width == 1:
            value = x[rows[0]] = x[rows[0]] / block[0]
            for r in range(1, height):
                x[rows[r]] -= value * block[r]
            continue
        for r in range(height):
            part[r] = x[rows[r]]
        for c in range(width):
            part[c] /= block[c * height + c]
            subtract_multiple(part, part[c], block[c * height :], c + 1, height)
        for r in range(height):
            x[rows[r]] = part[r]


@jit
def solve_upper(f: Cholesky, x: Floats) -> None:
    """`x = L'^-1 x`."""
    s, part = f.structure, f.product
    for node in range(s.count - 1, -1, -1):
        height, width = _shape(s, node)
        block, rows = f.values[s.offset[node] :], s.rows[s.row_start[node] :]
        if width == 1:
            total = x[rows[0]]
            for r in range(1, height):
                total -= block[r] * x[rows[r]]
            x[rows[0]] = total / block[0]
            continue
        for r in range(height):
            part[r] = x[rows[r]]
        for c in range(width - 1, -1, -1):
            column = block[c * height :]
            x[rows[c]] = part[c] = (part[c] - dot(column, part, c + 1, height)) / column[c]
