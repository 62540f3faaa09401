"""What the predictor and the correctors aim at, and how far a step then goes."""

from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit, jit_reordered
from xmpy.jit.machine import bits_float, float_bits
from xmpy.methods.barrier.direction import Steps
from xmpy.methods.barrier.iterate import Iterate, Point

# A step stops where the product that blocks it has this share of the mean that a full step gives,
BLOCKING_SHARE = 0.1
# but it stops short of the boundary by the first share at most, and by the second at least.
MOST_CAUTION, LEAST_CAUTION = 0.2, 1e-6


@jit
def aim_at_zero(point: Point, target: Floats) -> None:
    for k in range(len(target)):
        target[k] = -point.gap[k] * point.z[k]


@jit_reordered
def mean_after(point: Point, d: Point, steps: Steps) -> float:
    """Of the products."""
    total = 0.0
    for k in range(len(point.z)):
        total += (point.gap[k] + steps[0] * d.gap[k]) * (point.z[k] + steps[1] * d.z[k])
    return total / max(len(point.z), 1)


@jit
def aim_at_centre(d: Point, aim: float, share: float, target: Floats) -> None:
    """Mehrotra's corrector, with this share of the second-order term of the direction to zero."""
    for k in range(len(target)):
        target[k] += aim - share * d.gap[k] * d.z[k]


@jit
def aim_at_band(
    point: Point, d: Point, steps: Steps, band: tuple[float, float], targets: tuple[Floats, Floats]
) -> None:
    """Gondzio's corrector: move the products that such steps would leave outside of the band."""
    (low, high), (old, new) = band, targets
    for k in range(len(old)):
        product = (point.gap[k] + steps[0] * d.gap[k]) * (point.z[k] + steps[1] * d.z[k])
        new[k] = old[k] + max(min(max(product, low), high) - product, -high)


@jit
def steps_between(it: Iterate, old: Point, new: Point, share: float) -> Steps:
    """Along the direction that has this share of the new one."""
    primal = dual = float_bits(1.0)
    for k in range(len(old.z)):
        gap = old.gap[k] + share * (new.gap[k] - old.gap[k])
        z = old.z[k] + share * (new.z[k] - old.z[k])
        primal = max(float_bits(-gap * it.inverse[k]), primal)
        dual = max(float_bits(-z / it.point.z[k]), dual)
    return 1.0 / bits_float(primal), 1.0 / bits_float(dual)


@jit
def blend(old: Floats, new: Floats, share: float) -> None:
    for k in range(len(new)):
        new[k] = old[k] + share * (new[k] - old[k])


@jit
def _short_of(
    own: tuple[Floats, Floats, float], other: tuple[Floats, Floats, float], wanted: float
) -> float:
    """Each is values, their changes, and the longest step."""
    (values, change, step), blocking = own, -1
    for k in range(len(values)):
        if values[k] + step * change[k] <= LEAST_CAUTION * values[k]:
            blocking = k
    if blocking < 0:
        return step
    partner = other[0][blocking] + other[2] * other[1][blocking]
    caution = wanted / (partner * values[blocking]) if partner > 0.0 else 1.0
    return step * (1.0 - min(max(caution, LEAST_CAUTION), MOST_CAUTION))


@jit
def cautious_steps(point: Point, d: Point, steps: Steps) -> Steps:
    """Mehrotra's rule."""
    wanted = BLOCKING_SHARE * mean_after(point, d, steps)
    primal, dual = (point.gap, d.gap, steps[0]), (point.z, d.z, steps[1])
    return _short_of(primal, dual, wanted), _short_of(dual, primal, wanted)
