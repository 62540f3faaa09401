"""The running account of a solve, kept by compiled code, from which its report is made."""

from xmpy.jit.arrays import Floats, Ints, Longs
from xmpy.jit.clock import seconds, ticks
from xmpy.jit.kernel import jit, jit_apart
from xmpy.jit.struct import struct
from xmpy.sparse.memory import floats, ints, longs, resized_floats, resized_ints

OPERATIONS = ("factor", "ftran", "btran", "update", "pricing", "ratio_test", "other")
FACTOR, FTRAN, BTRAN, UPDATE, PRICING, RATIO_TEST, OTHER = range(7)

STAGES = (
    *("presolve", "set-up", "dual phase 1", "dual phase 2", "primal phase 1", "primal phase 2"),
    *("ordering", "barrier", "dual push", "primal push", "relaxation", "replay"),
    *("postsolve", "dual clean-up", "primal clean-up", "refinement", "proof check"),
    *("exact", "own method"),
)
PRESOLVE, SET_UP, DUAL_1, DUAL_2, PRIMAL_1, PRIMAL_2 = range(6)
ORDERING, BARRIER, DUAL_PUSH, PRIMAL_PUSH, RELAXATION, REPLAY = range(6, 12)
POSTSOLVE, DUAL_CLEAN_UP, PRIMAL_CLEAN_UP, REFINEMENT, CHECK, EXACT, OWN_METHOD = range(12, 19)
STAGE_COUNT = len(STAGES)

EVENTS = (
    *("refused updates", "repaired columns", "nonbasic moves", "superbasic moves", "relaxed rows"),
    *("composite moves", "reductions", "closing pivots", "compound steps"),
    "reduction steps",
)
REFUSALS, REPAIRS, NONBASIC_MOVES, SUPERBASIC_MOVES, RELAXED_ROWS = range(5)
COMPOSITE_MOVES, REDUCTIONS, CLOSING_PIVOTS, COMPOUND_STEPS, REDUCTION_STEPS = range(5, 10)
EVENT_COUNT = len(EVENTS)

# In `path`, this is followed by a whole basis. All else is pairs of position and entering column.
NEW_BASIS = -1
# What `trace` notes.
NONZEROS, RESIDUAL = range(2)


@struct
class Ledger:
    timing: bool
    operation: int  # the one under way since `last_tick`
    last_tick: int
    calls: Longs
    spent: Longs  # ticks

    iterations: int
    stage: int  # the one under way since `stage_began`
    stage_began: float
    stage_iterations: Longs
    stage_seconds: Floats
    events: Longs

    reading: Floats  # the package's latest `measure`
    carried: Floats  # to add to its counters, when a solve spans more or less than one state
    readings: int
    first: Floats
    total: Floats
    peak: Floats
    factored: float  # nonzeros just after the latest factorisation
    factored_total: float
    growth_total: float
    peak_growth: float
    worst_residual: float

    recording: bool
    path: Ints
    path_length: int

    tracing: bool
    trace: Floats  # triples: what was noted, the iteration, and the value
    trace_length: int


@jit
def new_ledger(readings: int, timing: bool) -> Ledger:
    ledger = Ledger()
    ledger.calls, ledger.spent = longs(OTHER + 1), longs(OTHER + 1)
    ledger.stage_iterations, ledger.stage_seconds = longs(STAGE_COUNT), floats(STAGE_COUNT)
    ledger.events, ledger.path = longs(EVENT_COUNT), ints(0)
    ledger.reading, ledger.first = floats(readings), floats(readings)
    ledger.total, ledger.peak = floats(readings), floats(readings)
    ledger.carried = floats(readings)
    ledger.timing, ledger.operation, ledger.stage = timing, OTHER, SET_UP
    ledger.last_tick, ledger.stage_began = ticks(), seconds()
    return ledger


@jit
def charge(ledger: Ledger, operation: int) -> None:
    """From now on, time goes to `operation`. One reading of the clock ends the last one too."""
    if ledger.timing and operation != ledger.operation:
        now = ticks()
        ledger.spent[ledger.operation] += now - ledger.last_tick
        ledger.operation, ledger.last_tick = operation, now


@jit
def begin(ledger: Ledger, operation: int) -> None:
    """Count a call of `operation`, and charge to it."""
    ledger.calls[operation] += 1
    charge(ledger, operation)


@jit_apart
def enter_stage(ledger: Ledger, stage: int) -> None:
    """Close the stage under way, and open this one."""
    now = seconds()
    ledger.stage_seconds[ledger.stage] += now - ledger.stage_began
    ledger.stage, ledger.stage_began = stage, now


@jit
def settle_ledger(ledger: Ledger) -> None:
    """Book all time up to now."""
    enter_stage(ledger, ledger.stage)
    now = ticks()
    ledger.spent[ledger.operation] += now - ledger.last_tick
    ledger.last_tick = now


@jit
def skip_time(ledger: Ledger) -> None:
    """Leave the time since `settle_ledger` out of the account."""
    ledger.last_tick, ledger.stage_began = ticks(), seconds()


@jit
def count_iteration(ledger: Ledger) -> None:
    ledger.iterations += 1
    ledger.stage_iterations[ledger.stage] += 1


@jit_apart
def _trace(ledger: Ledger, what: int, value: float) -> None:
    k = ledger.trace_length
    if k == len(ledger.trace):
        ledger.trace = resized_floats(ledger.trace, 2 * k + 3072)
    ledger.trace[k], ledger.trace[k + 1], ledger.trace[k + 2] = what, ledger.iterations, value
    ledger.trace_length = k + 3


@jit
def note_residual(ledger: Ledger, residual: float) -> None:
    ledger.worst_residual = max(ledger.worst_residual, residual)
    if ledger.tracing:
        _trace(ledger, RESIDUAL, residual)


@jit_apart
def note_reading(ledger: Ledger) -> None:
    for k in range(len(ledger.reading)):
        if ledger.readings == 0:
            ledger.first[k] = ledger.reading[k]
        ledger.total[k] += ledger.reading[k]
        ledger.peak[k] = max(ledger.peak[k], ledger.reading[k])
    ledger.readings += 1
    if ledger.tracing:
        _trace(ledger, NONZEROS, ledger.reading[0])


@jit_apart
def record(ledger: Ledger, number: int) -> None:
    """Add a number to the pivot path."""
    if ledger.path_length == len(ledger.path):
        ledger.path = resized_ints(ledger.path, 2 * ledger.path_length + 1024)
    ledger.path[ledger.path_length] = number
    ledger.path_length += 1
