"""Noticing a method that goes round in circles, for whatever reason.

Every so many steps, be they pivots or retries, the objective is compared with the best that this
method and phase have shown. Records cannot fall for ever, so every solve ends.
"""

from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import fill_floats, floats
from xmpy.simplex.settings import DUAL
from xmpy.simplex.state import Simplex
from xmpy.simplex.values import primal_violation, value_of

# The steps between two looks: so many, and the second figure for each variable.
LOOK_AFTER, STEPS_A_VARIABLE = 1000, 4
# A record beats the last by this share. The method is stuck after so many looks without one.
PROGRESS, IDLE_LOOKS = 1e-11, 4


@jit
def _standing(s: Simplex) -> float:
    """What the method in its phase is trying to lower."""
    total = 0.0
    if s.method != DUAL and s.phase == 1:
        for position in range(s.rows):
            total += max(0.0, primal_violation(s, position))
        return total
    for j in range(s.total):
        total += s.cost[j] * value_of(s, j)
    return -total if s.method == DUAL else total


@jit
def _look(s: Simplex) -> None:
    watch = s.watch
    if len(watch.best) == 0:
        watch.best = floats(4)
        fill_floats(watch.best, INF)
    kind, now = 2 * (s.method == DUAL) + (s.phase == 1), _standing(s)
    watch.steps, watch.idle_looks = 0, watch.idle_looks + 1
    if now + PROGRESS * abs(now) < watch.best[kind]:
        watch.best[kind], watch.idle_looks = now, 0


@jit
def is_stuck(s: Simplex) -> bool:
    """Count a step, and say whether the method should give up."""
    s.watch.steps += 1
    if s.watch.steps > LOOK_AFTER + STEPS_A_VARIABLE * s.total:
        _look(s)
    return s.watch.idle_looks >= IDLE_LOOKS
