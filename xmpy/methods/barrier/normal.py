"""The normal equations `A Theta A' y = r`, with dense columns kept out of the sparse factor.

Each dense column is a rank-one update, applied in product form (Goldfarb and Scheinberg, 2004).
Unlike the Woodbury formula this stays stable when the sparse part alone is singular.
"""

from xmpy.jit.arrays import Dense, Floats, Ints
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.barrier.cholesky.numeric import (
    Cholesky,
    new_cholesky,
    solve_lower,
    solve_upper,
    start_factoring,
)
from xmpy.methods.barrier.cholesky.symbolic import Structure
from xmpy.methods.settings import MOST_DENSE
from xmpy.model.scaled import ScaledProblem
from xmpy.sparse.heap import sort_descending
from xmpy.sparse.matrix import SparseMatrix, new_matrix
from xmpy.sparse.memory import dense, fill_floats, flags, floats, ints

# A column is dense if it is longer than this, and so many times longer than the average.
DENSE_LENGTH, DENSE_FACTOR = 40, 8
# A row that only dense columns support starts with this share of what they add to its diagonal.
# From zero, a round-off entry of an early one would become its pivot.
REGULARISATION = 1e-13


@struct
class Normal:
    matrix: SparseMatrix
    sparse: SparseMatrix  # the same, with its fixed and dense columns empty
    dense_cols: Ints
    factor: Cholesky
    theta: Floats
    # Update t is the unit triangle with entries `update[i, t] * beta[j, t]` below its diagonal.
    update: Dense
    beta: Dense
    sums: Floats
    work: Floats


@jit
def _dense_columns(model: ScaledProblem) -> Ints:
    """The longest columns, if leaving them out saves more than their updates cost."""
    matrix, lengths, found, count = model.matrix, floats(model.cols), ints(model.cols + 1), 0
    shortest = max(DENSE_LENGTH, DENSE_FACTOR * matrix.start[model.total] / max(model.total, 1))
    for j in range(model.cols):
        lengths[j], found[count] = matrix.start[j + 1] - matrix.start[j], j
        count += lengths[j] > shortest and model.lower[j] != model.upper[j]
    sort_descending(found, count, lengths)
    best, best_saving = 0, 0.0
    for k in range(1, min(count, MOST_DENSE) + 1):
        next_longest = lengths[found[k]] if k < count else 0.0
        saving = (lengths[found[0]] ** 3 - (2.0 * next_longest) ** 3) / 3.0 - (
            4.0 * k + 400.0
        ) * k * model.rows
        if saving > best_saving:
            best, best_saving = k, saving
    return found[:best]


@jit
def new_normal(model: ScaledProblem) -> Normal:
    """Splits the columns. The factor is attached once its structure is known."""
    normal, matrix, left_out = Normal(), model.matrix, flags(model.total)
    normal.matrix, normal.dense_cols, normal.work = (
        matrix,
        _dense_columns(model),
        floats(model.rows),
    )
    for k in range(len(normal.dense_cols)):
        left_out[normal.dense_cols[k]] = True
    sparse = normal.sparse = new_matrix(model.rows, model.total, matrix.start[model.total])
    q = 0
    for j in range(model.total):
        if not left_out[j] and model.lower[j] != model.upper[j]:
            for p in range(matrix.start[j], matrix.start[j + 1]):
                sparse.index[q], sparse.value[q] = matrix.index[p], matrix.value[p]
                q += 1
        sparse.start[j + 1] = q
    return normal


@jit
def attach_factor(normal: Normal, structure: Structure, blas: tuple[int, int]) -> None:
    count = len(normal.dense_cols)
    normal.factor, normal.theta = (
        new_cholesky(structure, normal.sparse, blas),
        floats(normal.matrix.cols),
    )
    normal.update, normal.beta = dense(structure.size, count), dense(structure.size, count)
    normal.sums = floats(count)


@jit
def begin_normal(normal: Normal) -> None:
    """Call this when `theta` is set, then `go_on_factoring` until done, then `finish_normal`."""
    start_factoring(normal.factor, normal.theta)


@jit
def finish_normal(normal: Normal) -> None:
    matrix, f, update, work, sums = (
        normal.matrix,
        normal.factor,
        normal.update,
        normal.work,
        normal.sums,
    )
    count = len(normal.dense_cols)
    for t in range(count):
        j = normal.dense_cols[t]
        fill_floats(work, 0.0)
        for p in range(matrix.start[j], matrix.start[j + 1]):
            work[f.structure.place[matrix.index[p]]] = matrix.value[p]
        solve_lower(f, work)
        for i in range(len(work)):
            update[i, t] = work[i]
    for i in range(len(work) if count > 0 else 0):
        if f.diagonal[i] == 0.0:
            for t in range(count):
                f.diagonal[i] += (
                    REGULARISATION * normal.theta[normal.dense_cols[t]] * update[i, t] ** 2
                )
    for t in range(count):
        weight = normal.theta[normal.dense_cols[t]]
        fill_floats(sums, 0.0)
        for i in range(len(work)):
            entry = update[i, t]
            pivot = f.diagonal[i] + weight * entry * entry
            beta = normal.beta[i, t] = weight * entry / pivot if pivot > 0.0 else 0.0
            if pivot > 0.0:
                weight, f.diagonal[i] = weight * f.diagonal[i] / pivot, pivot
            for later in range(t + 1, count):
                update[i, later] -= entry * sums[later]
                sums[later] += beta * update[i, later]


@jit
def solve_normal(normal: Normal, right: Floats, result: Floats) -> None:
    """A dependent row gets zero."""
    f, work, sums, update, beta = (
        normal.factor,
        normal.work,
        normal.sums,
        normal.update,
        normal.beta,
    )
    order, count = f.structure.order, len(normal.dense_cols)
    for i in range(len(work)):
        work[i] = right[order[i]]
    solve_lower(f, work)
    fill_floats(sums, 0.0)
    for i in range(len(work)):
        value = work[i]
        for t in range(count):
            value -= update[i, t] * sums[t]
            sums[t] += beta[i, t] * value
        work[i] = value / f.diagonal[i] if f.diagonal[i] > 0.0 else 0.0
    fill_floats(sums, 0.0)
    for i in range(len(work) - 1 if count > 0 else -1, -1, -1):
        for t in range(count - 1, -1, -1):
            work[i] -= beta[i, t] * sums[t]
            sums[t] += update[i, t] * work[i]
    solve_upper(f, work)
    for i in range(len(work)):
        result[order[i]] = work[i]
