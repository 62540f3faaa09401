"""The pipeline of a solve: check the input, scale, run the method, and prove the answer."""

import functools
from typing import Any

import numpy as np

from xmpy.basis.account import make_report
from xmpy.basis.ledger import new_ledger, settle_ledger
from xmpy.basis.registry import find_package
from xmpy.model import problem as codes
from xmpy.model.basis import Basis
from xmpy.model.errors import InputError
from xmpy.model.options import Options
from xmpy.model.problem import Problem, Solution, new_problem, new_solution, problem_of
from xmpy.model.program import LinearProgram
from xmpy.model.result import Result, Status
from xmpy.simplex.run import advance, conclude, progress
from xmpy.simplex.settings import settings_of
from xmpy.simplex.start import cold_start, warm_start
from xmpy.simplex.state import Simplex, new_simplex
from xmpy.watch import Watch

_STATUSES = tuple(Status)


def solve(lp: LinearProgram, options: Options | None = None, **changes: Any) -> Result:
    options = (options or Options()).replace(**changes)
    package = find_package(options.basis)
    settings = settings_of(options, package.binding)
    for k in (new_problem, new_solution, new_simplex, cold_start, advance, conclude, settle_ledger):
        k.prepare()
    problem = problem_of(lp)
    ledger = new_ledger(package.binding.readings, options.timing)
    watch = Watch(options, ledger)
    solution = new_solution(problem)
    s = new_simplex(problem, settings, ledger, options.scaling)
    cold_start(s)
    status = codes.RUNNING
    while status == codes.RUNNING:
        status = conclude(s, problem, solution, watch.run(functools.partial(advance, s), functools.partial(progress, s)))
    settle_ledger(ledger)
    return Result(status=_STATUSES[status], message=f"{s.failed_proofs} {s.setbacks}", iterations=ledger.iterations, objective=solution.objective, x=solution.x, duals=solution.duals, farkas=solution.duals, ray=solution.ray, reduced_costs=solution.reduced, _report=functools.partial(make_report, ledger, package, options.method))
