"""SIMD vectors of 32 numbers, as values inside compiled kernels.

LLVM maps each operation to the widest instructions that the processor has. Numba's loop vectorizer
cannot be relied on for this: it widens 16-bit arithmetic to 64 bits.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

WIDTH = 32  # the SIMD width: elements in a vector
Typed = tuple[Any, Callable[..., Any]]  # a signature, and the code generator for it
# Callers leave out the first argument and get a vector, which Numba's own types do not say.
intrinsic: Callable[[Callable[..., Typed]], Callable[..., Any]] = extending.intrinsic


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, WIDTH))


def make_rows(count: int, dtype: type, *, zeroed: int | None = None) -> np.ndarray:
    """Return `count` vectors, aligned so that none straddles two cache lines.

    All are zeroed, or only the first `zeroed`.
    """
    size = count * WIDTH * np.dtype(dtype).itemsize
    raw = (np.zeros if zeroed is None else np.empty)(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    rows: np.ndarray = raw[skip : skip + size].view(dtype).reshape(count, WIDTH)
    rows[: zeroed or 0] = 0
    return rows


def _is_float(value: Any) -> bool:
    return not isinstance(value.type.element, ir.IntType)


def _call(builder: Any, name: str, returns: Any, *args: Any, **options: Any) -> Any:
    element = args[-1].type.element
    code = {"float": "f32", "double": "f64"}.get(str(element), str(element))
    signature = ir.FunctionType(returns, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(
        builder.module, signature, f"llvm.{name}.v{WIDTH}{code}"
    )
    return builder.call(function, args, **options)


def _above(builder: Any, a: Any, b: Any) -> Any:
    compare = builder.fcmp_ordered if _is_float(a) else builder.icmp_unsigned
    return compare(">", a, b)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    rows, index = signature.args[:2]
    data = context.make_array(rows)(context, builder, args[0]).data
    row = context.cast(builder, args[1], index, types.intp)
    first = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(first, context.get_value_type(Vector(rows.dtype)).as_pointer())


@intrinsic
def load(_: Any, rows: Any, row: Any) -> Typed:
    """Read one row of a C-ordered array that is 32 wide."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return Vector(rows.dtype)(rows, row), generate


@intrinsic
def load_column(_: Any, rows: Any, first: Any, offset: Any) -> Typed:
    """Read the element at `offset` in each of 32 rows, starting at row `first`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(context.get_value_type(Vector(rows.dtype)), None)
        top = _address(context, builder, signature, args)
        top = builder.bitcast(top, vector.type.element.as_pointer())
        top = builder.gep(top, [context.cast(builder, args[2], offset, types.intp)])
        for row in range(WIDTH):
            value = builder.load(builder.gep(top, [ir.IntType(32)(row * WIDTH)]))
            vector = builder.insert_element(vector, value, ir.IntType(32)(row))
        return vector

    return Vector(rows.dtype)(rows, first, offset), generate


@intrinsic
def gather(_: Any, flat: Any, indices: Any, row: Any) -> Typed:
    """Read the elements of a contiguous, flat array at the 32 places in one row of `indices`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(context.get_value_type(Vector(flat.dtype)), None)
        data = context.make_array(flat)(context, builder, args[0]).data
        places = _address(context, builder, types.none(indices, row), args[1:])
        places = builder.bitcast(places, context.get_value_type(indices.dtype).as_pointer())
        for at in map(ir.IntType(32), range(WIDTH)):
            place = builder.load(builder.gep(places, [at]))
            vector = builder.insert_element(vector, builder.load(builder.gep(data, [place])), at)
        return vector

    return Vector(flat.dtype)(flat, indices, row), generate


@intrinsic
def store(_: Any, rows: Any, row: Any, vector: Any) -> Typed:
    """Write one row of a C-ordered array that is 32 wide."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=1)
        return context.get_dummy_value()

    return types.none(rows, row, Vector(rows.dtype)), generate


@intrinsic
def splat(_: Any, like: Any, number: Any) -> Typed:
    """Broadcast a number to a vector, of the element type of the array or vector `like`."""
    vector = Vector(like.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = context.cast(builder, args[1], number, like.dtype)
        empty = ir.Constant(context.get_value_type(vector), None)
        first = builder.insert_element(empty, value, ir.IntType(32)(0))
        return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return vector(like, number), generate


@intrinsic
def sub_sat(_: Any, left: Any, cost: Any) -> Typed:
    """Subtract with saturation: results stop at zero."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = args
        if _is_float(a):
            rest, zero = builder.fsub(a, b), a.type(None)
            return builder.select(_above(builder, rest, zero), rest, zero)
        return _call(builder, "usub.sat", a.type, a, b)

    return left(left, left), generate


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Typed:
    """Take the elementwise maximum."""
    return a(a, a), lambda c, builder, s, args: builder.select(_above(builder, *args), *args)


@intrinsic
def any_above(_: Any, a: Any, b: Any) -> Typed:
    """Say whether a > b in any element."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(_above(builder, *args), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(a, a), generate


@intrinsic
def where_above(_: Any, a: Any, b: Any, kept: Any) -> Typed:
    """Keep a vector's elements where a > b, and zero the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_above(builder, args[0], args[1]), args[2], args[2].type(None))

    return kept(a, a, kept), generate


@intrinsic
def max_of(_: Any, vector: Any) -> Typed:
    """Return the largest element of a vector that has no negative numbers."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # Floats that are not negative sort as their bits do, which avoids slow NaN handling.
        whole = ir.IntType(vector.dtype.bitwidth)
        bits = builder.bitcast(args[0], ir.VectorType(whole, WIDTH))
        largest = _call(builder, "vector.reduce.umax", whole, bits)
        return builder.bitcast(largest, args[0].type.element)

    return vector.dtype(vector), generate


@intrinsic
def as_floats(_: Any, vector: Any) -> Typed:
    """Convert whole numbers to 32-bit floats."""
    floats = ir.VectorType(ir.FloatType(), WIDTH)
    return Vector(types.float32)(vector), lambda c, builder, s, a: builder.uitofp(a[0], floats)


@intrinsic
def add_product(_: Any, base: Any, a: Any, b: Any) -> Typed:
    """Return base + a * b, for floats."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "fmuladd", args[0].type, args[1], args[2], args[0])

    return base(base, base, base), generate


@intrinsic
def sum_of(_: Any, vector: Any) -> Typed:
    """Add up the elements of a vector of floats."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = args[0].type.element
        return _call(
            builder, "vector.reduce.fadd", element, element(0), args[0], fastmath=("reassoc",)
        )

    return vector.dtype(vector), generate
