"""A certificate that holds without being sharp is rescued in compiled calls, and never lost."""

import pytest

import xmpy
from bench.referee import fault
from tests.support import INF
from xmpy import pipeline
from xmpy.methods.run import Run
from xmpy.model.problem import INFEASIBLE, ITERATION_LIMIT, TROUBLE, new_solution, problem_of
from xmpy.proof.grades import FAILS, HOLDS


@pytest.mark.parametrize("ending", [TROUBLE, ITERATION_LIMIT])
def test_a_doubtful_certificate_outlives_rescues_that_fail(monkeypatch, ending):
    lp = xmpy.LinearProgram([1, 1], [[1, 1], [1, 2]], [3, -INF], [INF, 2])
    conclude, answers = pipeline.conclude, []

    def first_doubt_then_fail(s, problem, solution, status):
        answers.append(conclude(s, problem, solution, status))
        if len(answers) == 1:
            solution.grade = HOLDS
            return answers[0]
        solution.duals[:], solution.grade = 0.0, FAILS
        return ending

    monkeypatch.setattr(pipeline, "conclude", first_doubt_then_fail)
    run, problem = Run(xmpy.Options(), False), problem_of(lp)
    solution = new_solution(problem)
    status = pipeline.solve_at_once.function(problem, run.settings, run.ledger, solution)
    assert len(answers) > 1 and (status, solution.grade) == (INFEASIBLE, HOLDS)
    assert not fault(lp, run.result(status, solution))
