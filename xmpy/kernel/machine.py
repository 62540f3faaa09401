"""Single machine instructions that Numba does not offer."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The number of the lowest set bit of a nonzero word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


@intrinsic
def highest_bit(typing: Any, word: Any) -> Any:
    """The number of the highest set bit of a nonzero word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.xor(builder.ctlz(args[0], ir.IntType(1)(1)), ir.IntType(64)(63))

    return types.int64(types.int64), emit


@intrinsic
def bit_count(typing: Any, word: Any) -> Any:
    """The number of set bits."""
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(*args)


@intrinsic
def float_bits(typing: Any, value: Any) -> Any:
    """A float's bits as an integer. For floats that are not negative, this keeps their order."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], ir.IntType(64))

    return types.int64(types.float64), emit


@intrinsic
def bits_float(typing: Any, bits: Any) -> Any:
    """The inverse of `float_bits`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], ir.DoubleType())

    return types.float64(types.int64), emit


@intrinsic
def product_error(typing: Any, left: Any, right: Any) -> Any:
    """What rounding takes from `left * right`, exactly: one fused multiply-add."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        real = ir.DoubleType()
        fused = builder.module.declare_intrinsic(
            "llvm.fma", [real], ir.FunctionType(real, [real] * 3)
        )
        return builder.call(fused, [*args, builder.fneg(builder.fmul(*args))])

    return types.float64(types.float64, types.float64), emit


@intrinsic
def pick(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` without a branch, for conditions that cannot be predicted."""
    kind = typing.unify_types(types.unliteral(yes), types.unliteral(no))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        choice = builder.select(*args)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return kind(types.boolean, kind, kind), emit


def _extremum(comparison: str) -> Any:
    def choose(typing: Any, left: Any, right: Any) -> Any:
        whole = not isinstance(left, types.Float) and not isinstance(right, types.Float)
        kind = types.int64 if whole else types.float64

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            compare = builder.icmp_signed if whole else builder.fcmp_ordered
            return builder.select(compare(comparison, *args), *args)

        return kind(kind, kind), emit

    return intrinsic(choose)


smaller, larger = _extremum("<"), _extremum(">")
