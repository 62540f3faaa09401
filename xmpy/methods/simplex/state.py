"""The parts of a simplex method, and where the method stands."""

from xmpy.basis.covering import new_inverse
from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.settings import NO_LIMIT, Settings
from xmpy.methods.simplex.breakpoints import Breakpoints, new_breakpoints
from xmpy.methods.simplex.perturbation import Perturbation
from xmpy.methods.simplex.pivot import Pivot, new_pivot
from xmpy.methods.simplex.pricing.calls import new_pricing
from xmpy.methods.simplex.pricing.contract import Pricing
from xmpy.methods.simplex.vertex import Vertex, new_vertex
from xmpy.methods.simplex.watch import Watch
from xmpy.model.problem import Solution
from xmpy.model.scaled import ScaledProblem
from xmpy.report.ledger import Ledger

# How an iteration ends.
PIVOTED, RETRY, NO_CANDIDATE, NO_PIVOT, AT_LIMIT = range(5)


@struct
class Course:
    """Which method is at work, and how far it has got."""

    method: int
    phase: int  # 0 until the method has started
    cleaning: bool  # the method only finishes another's work
    infeasibilities: int  # basic variables that have a phase 1 cost in the primal
    setbacks: int  # changes of method, returns to phase 1 and the like
    stage: int  # of the report, when the method last stopped
    work_limit: int  # at which the method pauses
    blocked: int  # the position that shows infeasibility, or the variable that shows a ray


@struct
class Refinement:
    """What lasts from one round of refinement to the next."""

    rounds: int
    correcting: bool  # the model's costs and bounds are those of a correction, whose point is
    origin: Floats  # this one
    magnification: float  # plus its own values over this
    offset: float  # the objective at the origin
    widened: bool  # each bound gives way by its round-off
    released: bool  # variables have been taken off the huge bounds that they did not need
    kept: Solution  # the latest answer that held, though it was not sharp
    kept_status: int


@struct
class Simplex:
    """Only the functions that conduct a method take this. The others take the parts they need."""

    settings: Settings
    ledger: Ledger
    vertex: Vertex
    pivot: Pivot
    row_pricing: Pricing  # the dual's
    col_pricing: Pricing  # the primal's
    breakpoints: Breakpoints  # the ratio test's
    perturbation: Perturbation
    course: Course
    watch: Watch
    refinement: Refinement


@jit
def open_account(s: Simplex, settings: Settings, ledger: Ledger) -> None:
    """Book what follows to this ledger, and go by these settings."""
    v = s.vertex
    s.settings, s.ledger, v.inverse.ledger = settings, ledger, ledger
    v.inverse.interval = settings.refactor_interval
    v.feasibility_tolerance = settings.feasibility_tolerance
    v.optimality_tolerance = settings.optimality_tolerance


@jit
def set_course(s: Simplex, method: int) -> None:
    s.course, s.watch, s.refinement = Course(), Watch(), Refinement()
    s.course.method, s.course.work_limit = method, NO_LIMIT


@jit
def new_simplex(model: ScaledProblem, settings: Settings, ledger: Ledger) -> Simplex:
    """A state that still lacks its basis."""
    s, inverse = Simplex(), new_inverse(model.matrix, settings.package, ledger, 0)
    v, p = new_vertex(model, inverse), new_pivot(model)
    s.vertex, s.pivot, s.breakpoints, s.perturbation = v, p, new_breakpoints(), Perturbation()
    s.row_pricing, s.col_pricing = new_pricing(v, p, True), new_pricing(v, p, False)
    open_account(s, settings, ledger)
    set_course(s, settings.method)
    return s
