"""An independent judge of answers: HiGHS, and the proofs checked again in plain NumPy."""

import math
import time
from fractions import Fraction

import highspy
import numpy as np

import xmpy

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


def _over_one_denominator(values):
    denominator = math.lcm(*{value.denominator for value in values})
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


def _number(value, decimal):
    if math.isinf(value):
        return value
    return (
        int(value)
        if value.is_integer() and abs(value) < 1e15
        else Fraction(repr(value) if decimal else value)
    )


class _Rational:
    """A model in fractions. Vectors are scaled to integers, which saves a long gcd an entry."""

    def __init__(self, lp, decimal):
        def read(array):
            return [_number(value, decimal) for value in array.tolist()]

        A, self.sense = lp.A, -1 if lp.maximize else 1
        whole, self.unit = _over_one_denominator(read(A.data))
        cols = np.repeat(np.arange(A.shape[1]), np.diff(A.indptr))
        self.entries = list(zip(A.indices.tolist(), cols.tolist(), whole, strict=True))
        self.c, self.offset = read(lp.c), read(np.array([lp.offset]))[0]
        self.rows = list(zip(read(lp.row_lower), read(lp.row_upper), strict=True))
        self.cols = list(zip(read(lp.col_lower), read(lp.col_upper), strict=True))

    def product(self, vector, transposed=False):
        """(numerators, denominator) of `A @ vector`, or of `vector @ A`."""
        values, denominator = _over_one_denominator(vector)
        result = [0] * len(self.cols if transposed else self.rows)
        for i, j, entry in self.entries:
            result[j if transposed else i] += entry * values[i if transposed else j]
        return result, denominator * self.unit

    def contains(self, x, cone=False):
        pairs = (_over_one_denominator(x), self.cols), (self.product(x), self.rows)
        return all(
            math.isinf(bound) or sign * value >= sign * (0 if cone else bound) * denominator
            for (values, denominator), box in pairs
            for value, bounds in zip(values, box, strict=True)
            for sign, bound in zip((1, -1), bounds, strict=True)
        )

    def dual_bound(self, y, cost):
        """The least that `cost @ x` can be, by the duals y."""
        prices, denominator = self.product(y, transposed=True)
        cost, cost_denominator = _over_one_denominator(cost)
        reduced = [
            c * denominator - cost_denominator * p for c, p in zip(cost, prices, strict=True)
        ]
        pairs = (
            (_over_one_denominator(y), self.rows),
            ((reduced, denominator * cost_denominator), self.cols),
        )
        total = 0
        for (weights, denominator), box in pairs:
            used = [(w, bounds[w < 0]) for w, bounds in zip(weights, box, strict=True) if w]
            if any(math.isinf(bound) for _, bound in used):
                return -math.inf
            total += Fraction(sum(w * bound for w, bound in used)) / denominator
        return total

    def cost_of(self, x):
        values, denominator = _over_one_denominator(x)
        return (
            Fraction(sum(c * value for c, value in zip(self.c, values, strict=True))) / denominator
        )


def exact_fault(lp, result, decimal=False):
    """What is wrong with the proof in `result.exact`; "" if nothing. There is no tolerance."""
    if not result.status.proven:
        return f"no verdict: {result.status}"
    model, exact = _Rational(lp, decimal), result.exact
    if result.status == "infeasible":
        if any(lower > upper for lower, upper in model.rows + model.cols):
            return ""
        return "" if model.dual_bound(exact.farkas, [0] * lp.shape[1]) > 0 else "no Farkas vector"
    if not model.contains(exact.x):
        return "x is infeasible"
    if (value := model.cost_of(exact.x)) + model.offset != exact.objective:
        return "the objective is not that of x"
    if result.status == "unbounded":
        improves = model.sense * model.cost_of(exact.ray) < 0
        return "" if improves and model.contains(exact.ray, cone=True) else "no ray"
    y, cost = ([model.sense * v for v in values] for values in (exact.duals, model.c))
    return "" if model.dual_bound(y, cost) == model.sense * value else "the gap is open"


def conflict_fault(conflict):
    """Why the conflict is not an irreducible one; "" if it is. Each point and proof is checked."""
    lp = conflict.lp
    if not conflict.irreducible:
        return "not irreducible"
    if wrong := fault(lp, xmpy.solve(lp), ("infeasible", None)):
        return wrong
    for name in "row_lower", "row_upper", "col_lower", "col_upper":
        for k in np.flatnonzero(np.isfinite(bounds := getattr(lp, name))):
            missing = -np.inf if name.endswith("lower") else np.inf
            rest = lp.replace(**{name: np.where(np.arange(len(bounds)) == k, missing, bounds)})
            if wrong := fault(rest, xmpy.solve(rest), ("optimal", 0.0)):
                return f"without {name}[{k}]: {wrong}"
    return ""


def exact_truth(lp):
    """(status, optimum or None). xmpy finds it, and its proof is verified here in fractions."""
    result = xmpy.solve(lp, exact=True)
    assert not (wrong := exact_fault(lp, result)), wrong
    return str(result.status), result.objective if result.status == "optimal" else None


def _breaks_model(lp, x):
    """Beyond the default tolerance and eight roundings of a row's terms, in exact arithmetic."""
    A = lp.A
    lower, upper = np.r_[lp.col_lower, lp.row_lower], np.r_[lp.col_upper, lp.row_upper]
    rounded, terms = np.r_[x, A @ x], np.r_[abs(x), abs(A) @ abs(x)]
    if np.all(np.maximum(lower - rounded, rounded - upper) + len(x) * 2.0**-52 * terms < 1e-7):
        return False
    model, point = _Rational(lp, False), list(map(Fraction, x.tolist()))
    activities, denominator = model.product(point)
    values = point + [Fraction(activity, denominator) for activity in activities]
    allowed = 1.0001e-7 + 8 * 2.0**-52 * terms
    return any(
        sign * (Fraction(bound) - value) > slack
        for value, bounds, slack in zip(values, model.cols + model.rows, allowed, strict=True)
        for sign, bound in zip((1, -1), bounds, strict=True)
        if not math.isinf(bound)
    )


def exact_outcome(lp, status, x, truth):
    """How a floating-point answer compares with the truth.

    It is "within tolerance" if the model is infeasible but x is feasible within the tolerance.
    """
    if status not in ("optimal", "infeasible", "unbounded"):
        return str(status)
    if status != "infeasible" and _breaks_model(lp, x):
        return "WRONG"
    if status != truth[0]:
        return "within tolerance" if truth[0] == "infeasible" else "WRONG"
    if status != "optimal":
        return "right"
    value = math.fsum([*(lp.c * x), lp.offset])
    allowed = TOLERANCE * max(1, abs(truth[1])) + 8 * 2.0**-52 * (abs(lp.c) @ abs(x))
    return "right" if abs(value - truth[1]) <= allowed else "objective off"
