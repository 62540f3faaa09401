"""An independent judge of answers: HiGHS, and the proofs checked again in plain NumPy."""

import time

import highspy
import numpy as np

TOLERANCE = 1e-6


def highs_of(lp, **options):
    highs, model, A = highspy.Highs(), highspy.HighsLp(), lp.A
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    model.num_row_, model.num_col_ = lp.shape
    model.col_cost_, model.offset_ = lp.c.copy(), lp.offset
    model.col_lower_, model.col_upper_ = lp.col_lower.copy(), lp.col_upper.copy()
    model.row_lower_, model.row_upper_ = lp.row_lower.copy(), lp.row_upper.copy()
    model.sense_ = highspy.ObjSense.kMaximize if lp.maximize else highspy.ObjSense.kMinimize
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = A.indptr.copy(), A.indices.copy(), A.data.copy()
    highs.passModel(model)
    return highs


def highs_status(highs):
    return highs.modelStatusToString(highs.getModelStatus()).lower()


def highs_answer(lp):
    """(status, objective). Feasibility is decided first, so that "unbounded" is unambiguous."""
    plain = highs_of(lp.replace(c=np.zeros(lp.shape[1])), presolve="off")
    plain.run()
    if highs_status(plain) == "infeasible":
        return "infeasible", None
    highs = highs_of(lp, presolve="off")
    highs.run()
    if highs_status(highs) == "optimal":
        return "optimal", highs.getObjectiveValue()
    return "unbounded", None


def timed(call):
    """(seconds, what the call returned)."""
    began = time.perf_counter()
    value = call()
    return time.perf_counter() - began, value


def _violation(value, lower, upper, size):
    return np.max(np.maximum(lower - value, value - upper) / (1 + size), initial=0)


def _priced(weights, lower, upper, size):
    """The least `weights @ v` over a box, and the worst weight on a side that is open."""
    side = np.where(weights > 0, lower, upper)
    closed = np.isfinite(side)
    return weights[closed] @ side[closed], np.max(abs(weights) / (1 + size) * ~closed, initial=0)


def _proof_errors(lp, result):
    A, sense = lp.A, -1 if lp.maximize else 1
    rows, cols = (lp.row_lower, lp.row_upper), (lp.col_lower, lp.col_upper)
    if result.status == "infeasible":
        if result.farkas is None:
            return {"crossed bounds": 1.0 - any((low > high).any() for low, high in (rows, cols))}
        y = result.farkas
        low, row_error = _priced(y, *rows, 0)
        high, col_error = _priced(-(y @ A), *cols, abs(y) @ abs(A))
        return {"farkas signs": max(row_error, col_error), "farkas gap": float(low + high <= 0)}
    x = result.x
    errors = {
        "bounds": _violation(x, *cols, abs(x)),
        "rows": _violation(A @ x, *rows, abs(A) @ abs(x)),
    }
    if result.status == "unbounded":
        ray = result.ray
        cones = [[np.where(np.isfinite(side), 0, side) for side in box] for box in (rows, cols)]
        errors["ray rows"] = _violation(A @ ray, *cones[0], abs(A) @ abs(ray))
        errors["ray bounds"] = _violation(ray, *cones[1], 0)
        return errors | {"ray cost": float(sense * lp.c @ ray >= 0)}
    y, value = result.duals, lp.c @ x + lp.offset
    reduced, size = lp.c - y @ A, abs(lp.c) + abs(y) @ abs(A)
    row_part, errors["duals"] = _priced(sense * y, *rows, 0)
    col_part, errors["reduced costs"] = _priced(sense * reduced, *cols, size)
    scale = max(1, abs(value)) + 1e-6 * size @ abs(x)
    errors["gap"] = abs(sense * (row_part + col_part) + lp.offset - value) / scale
    errors["objective"] = abs(result.objective - value) / scale
    errors["stated costs"] = np.max(abs(reduced - result.reduced_costs) / (1 + size), initial=0)
    return errors


def fault(lp, result, truth=None):
    """What is wrong with a verdict, its proof, or its agreement with `truth`; "" if nothing."""
    if not result.status.proven:
        return f"no verdict: {result.status}"
    if truth and result.status != truth[0]:
        return f"{result.status}, but truly {truth[0]}"
    errors = _proof_errors(lp, result)
    if truth and truth[1] is not None:
        errors["optimum"] = abs(result.objective - truth[1]) / max(1, abs(truth[1]))
    return ", ".join(f"{name} {e:.1e}" for name, e in errors.items() if not e <= TOLERANCE)
