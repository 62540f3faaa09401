"""Reading the point, the duals and the basis off the simplex state."""

from xmpy.kernel.jit import jit
from xmpy.model.problem import AT_LOWER, AT_UPPER, BASIC, BETWEEN, Solution
from xmpy.simplex.state import DOWN, LOOSE, STAY, Simplex
from xmpy.simplex.values import true_value


@jit
def _basis_status(s: Simplex, j: int) -> int:
    if s.position[j] >= 0:
        return BASIC
    if s.move[j] == LOOSE:
        return BETWEEN
    high = s.reduced[j] < 0.0 if s.move[j] == STAY else s.move[j] == DOWN
    return AT_UPPER if high == (j < s.cols) else AT_LOWER  # a slack is minus its row


@jit
def extract(s: Simplex, solution: Solution) -> None:
    """Fill in x, the duals and the basis, in the problem's units."""
    for j in range(s.cols):
        solution.x[j] = true_value(s, j) * s.scale[j] + 0.0  # adding zero turns -0.0 into 0.0
        solution.col_status[j] = _basis_status(s, j)
    for i in range(s.rows):
        slack = s.cols + i
        dual = s.duals[i] / (s.scale[slack] * s.cost_scale)
        solution.duals[i] = dual + 0.0 if s.position[slack] < 0 else 0.0
        solution.row_status[i] = _basis_status(s, slack)
