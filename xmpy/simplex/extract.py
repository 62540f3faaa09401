"""Reading a solution, with its proof, off the simplex state."""

from xmpy.kernel.jit import jit
from xmpy.kernel.memory import copy_floats, fill_floats
from xmpy.model.problem import AT_LOWER, AT_UPPER, BASIC, BETWEEN, INFEASIBLE, UNBOUNDED, Solution
from xmpy.simplex.settings import DUAL
from xmpy.simplex.state import DOWN, LOOSE, STAY, Simplex


@jit
def _basis_status(s: Simplex, j: int) -> int:
    if s.position[j] >= 0:
        return BASIC
    if s.move[j] == LOOSE:
        return BETWEEN
    high = s.reduced[j] < 0.0 if s.move[j] == STAY else s.move[j] == DOWN
    return AT_UPPER if high == (j < s.cols) else AT_LOWER  # a slack is minus its row


@jit
def _extract_farkas(s: Simplex, solution: Solution) -> None:
    """The primal's phase 1 duals, or the row of the inverse at which the dual got stuck."""
    if s.method == DUAL:
        copy_floats(s.row.values, solution.duals)
        sign = 1.0 if s.basic_x[s.blocked] > s.basic_upper[s.blocked] else -1.0
    else:
        copy_floats(s.duals, solution.duals)
        sign = 1.0
    for i in range(s.rows):
        solution.duals[i] *= sign / s.scale[s.cols + i]


@jit
def _extract_ray(s: Simplex, solution: Solution) -> None:
    way = 1.0 if s.reduced[s.blocked] < 0.0 else -1.0
    fill_floats(solution.ray, 0.0)
    for j in range(s.cols):
        if s.position[j] >= 0:
            solution.ray[j] = -way * s.column.values[s.position[j]] * s.scale[j]
        elif j == s.blocked:
            solution.ray[j] = way * s.scale[j]


@jit
def extract(s: Simplex, solution: Solution, status: int) -> None:
    """Fill in x, the duals, the basis and any ray, in the problem's units."""
    for j in range(s.cols):
        value = s.x[j] if s.position[j] < 0 else s.basic_x[s.position[j]]
        solution.x[j] = value * s.scale[j] + 0.0  # adding zero turns -0.0 into 0.0
        solution.col_status[j] = _basis_status(s, j)
    for i in range(s.rows):
        slack = s.cols + i
        dual = s.duals[i] / (s.scale[slack] * s.cost_scale)
        solution.duals[i] = dual + 0.0 if s.position[slack] < 0 else 0.0
        solution.row_status[i] = _basis_status(s, slack)
    if status == INFEASIBLE:
        _extract_farkas(s, solution)
    elif status == UNBOUNDED:
        _extract_ray(s, solution)
