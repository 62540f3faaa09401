"""The options as compiled code sees them."""

from xmpy.basis.covering import Binding
from xmpy.kernel.jit import jit
from xmpy.kernel.struct import struct
from xmpy.model.options import DEFAULT_TOLERANCE, PRICING_RULES, PRIMAL_ONLY_RULES, Options

DUAL, PRIMAL = 1, 2
AUTO, DANTZIG, PARTIAL, DEVEX, STEEPEST_EDGE, HYBRID = range(6)  # as in PRICING_RULES

NO_LIMIT = 2**62
# The most dense columns that the barrier sets apart. It is here so that `auto` need not load that.
MOST_DENSE = 150


@struct
class Settings:
    package: Binding
    method: int
    pricing: int
    scaling: bool
    crash: bool
    iteration_limit: int
    refactor_interval: int
    feasibility_tolerance: float
    optimality_tolerance: float


@jit
def default_settings(package: Binding) -> Settings:
    settings = Settings()
    settings.package, settings.iteration_limit = package, NO_LIMIT
    settings.method, settings.scaling, settings.crash = DUAL, True, True
    settings.feasibility_tolerance = settings.optimality_tolerance = DEFAULT_TOLERANCE
    return settings


def settings_of(options: Options, package: Binding) -> Settings:
    settings = default_settings(package)
    primal = options.method in ("primal", "active_set", "feasible_direction")
    settings.method = PRIMAL if primal or options.pricing in PRIMAL_ONLY_RULES else DUAL
    settings.pricing = PRICING_RULES.index(options.pricing)
    if options.method == "feasible_direction" and options.pricing == "auto":
        settings.pricing = DANTZIG
    settings.scaling, settings.crash = options.scaling, options.crash
    limit = options.iteration_limit
    settings.iteration_limit = NO_LIMIT if limit is None else min(limit, NO_LIMIT)
    settings.refactor_interval = min(options.refactor_interval or 0, NO_LIMIT)
    settings.feasibility_tolerance = options.feasibility_tolerance
    settings.optimality_tolerance = options.optimality_tolerance
    return settings
