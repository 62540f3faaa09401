"""Fresh starts after numerical trouble: one basis may be unable to show what another shows well."""

from xmpy.basis.ledger import SET_UP, Ledger, enter_stage
from xmpy.kernel.jit import jit
from xmpy.model.problem import Problem, Solution
from xmpy.simplex.scaling import find_scales
from xmpy.simplex.settings import DUAL, PRIMAL, Settings
from xmpy.simplex.start import cold_start, warm_start
from xmpy.simplex.state import Simplex, new_simplex

RESCUES = (
    "the simplex went on without scaling",
    "the dual simplex started afresh",
    "the primal simplex started afresh",
)
RESCUE_COUNT = len(RESCUES)


@jit
def start_rescue(
    problem: Problem, settings: Settings, ledger: Ledger, solution: Solution, rescue: int
) -> Simplex:
    enter_stage(ledger, SET_UP)
    s = new_simplex(
        problem, settings, ledger, find_scales(problem, settings.scaling and rescue > 0)
    )
    if rescue == 0:
        warm_start(s, solution.col_status, solution.row_status)
    else:
        cold_start(s)
        s.method = DUAL if rescue == 1 else PRIMAL
    s.cleaning = True
    return s
