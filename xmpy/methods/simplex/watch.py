"""Noticing a method that goes round in circles, for whatever reason.

Every so many steps, be they pivots or retries, the objective is compared with the best that this
method and phase have shown. Records cannot fall for ever, so every solve ends.
"""

from xmpy.jit.arrays import INF, Floats
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.simplex.values import objective_of
from xmpy.methods.simplex.vertex import Vertex, primal_violation
from xmpy.sparse.memory import fill_floats, floats

# The steps between two looks: so many, and the second figure for each variable.
LOOK_AFTER, STEPS_A_VARIABLE = 1000, 4
# A record beats the last by this share. The method is stuck after so many looks without one.
PROGRESS, IDLE_LOOKS = 1e-11, 4


@struct
class Watch:
    steps: int
    idle_looks: int
    best: Floats  # of each method and phase, as a minimum


@jit
def _look(watch: Watch, v: Vertex, dual: bool, phase: int) -> None:
    if len(watch.best) == 0:
        watch.best = floats(4)
        fill_floats(watch.best, INF)
    now = -objective_of(v, v.cost) if dual else objective_of(v, v.cost)
    if phase == 1 and not dual:
        now = 0.0
        for position in range(len(v.basic)):
            now += max(0.0, primal_violation(v, position))
    kind = 2 * dual + (phase == 1)
    watch.steps, watch.idle_looks = 0, watch.idle_looks + 1
    if now + PROGRESS * abs(now) < watch.best[kind]:
        watch.best[kind], watch.idle_looks = now, 0


@jit
def is_stuck(watch: Watch, v: Vertex, dual: bool, phase: int) -> bool:
    """Count a step, and say whether the method should give up."""
    watch.steps += 1
    if watch.steps > LOOK_AFTER + STEPS_A_VARIABLE * len(v.x):
        _look(watch, v, dual, phase)
    return watch.idle_looks >= IDLE_LOOKS
