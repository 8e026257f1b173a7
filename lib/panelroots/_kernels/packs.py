"""A number for compiled kernels that is really `WIDTH` numbers, one a series.

A kernel `load`s a pack from a row, computes with it as with a float, and `store`s it. So it reads
as the loop for one series, and its sums stay in the processor's vector registers, which Numba
cannot arrange for a loop over series inside a loop over time. A float that meets a pack is repeated
in every lane. Lanes past the end of a row are read as zeros, and are not written.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)

from . import plain_packs

INTERPRETED = bool(getattr(config, "DISABLE_JIT", False))


def _has_wide_registers() -> bool:
    """Whether the processor that Numba compiles for has AVX-512."""
    chosen = getattr(config, "CPU_FEATURES", None)
    try:
        return "+avx512f" in (
            binding.get_host_cpu_features().flatten() if chosen is None else chosen
        )
    except RuntimeError:  # some systems do not say
        return False


# So wide that a step keeps the processor busy, and so narrow that four sums fit in its registers.
WIDTH = plain_packs.WIDTH if INTERPRETED else 16 if _has_wide_registers() else 8
Pack = Any
_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
_ALIGNMENT = 8


def _instruction(function: Callable[..., Any]) -> Callable[..., Any]:
    """Kernels call such a function without its first argument, and it emits code in their place."""
    return getattr(plain_packs, function.__name__) if INTERPRETED else intrinsic(function)


class _PackType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Conversion | None:
        return Conversion.safe if isinstance(other, types.Float) else None


_PACK = _PackType("pack")


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _repeat(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, WIDTH)(None)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, WIDTH)(None))


@lower_cast(types.Number, _PackType)
def _from_number(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return _repeat(builder, context.cast(builder, value, source, types.float64))


def _call(builder: Any, name: str, returns: Any, *arguments: Any, **options: Any) -> Any:
    kind = ir.FunctionType(returns, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}")
    return builder.call(function, arguments, **options)


def _as_packs(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    pairs = zip(values, signature.args, strict=True)
    return [context.cast(builder, value, kind, _PACK) for value, kind in pairs]


def _define_operator(function: Callable[..., Any], opcode: str) -> None:
    def typer(a: Any, b: Any) -> Any:
        known = all(isinstance(kind, _PackType | types.Number) for kind in (a, b))
        return _PACK if known and _PACK in (a, b) else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, opcode)(*_as_packs(context, builder, signature, values))

    type_callable(function)(lambda context: typer)
    for kinds in ((_PackType, _PackType), (_PackType, types.Number), (types.Number, _PackType)):
        lower_builtin(function, *kinds)(emit)


for _name, _opcode in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _opcode)
    _define_operator(getattr(operator, f"i{_name}"), _opcode)


def _holds_floats(kind: Any) -> bool:
    return isinstance(kind, types.Array) and (kind.dtype, kind.layout) == (types.float64, "C")


def _is_row(kind: Any) -> bool:
    return _holds_floats(kind) and kind.ndim == 1


def _locate(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any, Any]:
    """A pack's address in a row, whether all its lanes are inside the row, and which are."""
    row = context.make_array(signature.args[0])(context, builder, values[0])
    address = builder.bitcast(builder.gep(row.data, [values[1]]), _VECTOR.as_pointer())
    left = builder.sub(builder.extract_value(row.shape, 0), values[1])
    lanes = ir.VectorType(left.type, WIDTH)(list(range(WIDTH)))
    inside = builder.icmp_signed("<", lanes, _repeat(builder, left))
    return address, builder.icmp_signed(">=", left, left.type(WIDTH)), inside


@_instruction
def load(typing: Any, row: Any, start: Any) -> Any:
    """`row[start : start + WIDTH]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, whole, inside = _locate(context, builder, signature, values)
        masked = address, _INDEX(_ALIGNMENT), inside, _VECTOR(None)
        pack = cgutils.alloca_once(builder, _VECTOR)
        with builder.if_else(whole) as (plainly, partly):
            with plainly:
                builder.store(builder.load(address, align=_ALIGNMENT), pack)
            with partly:
                builder.store(_call(builder, f"masked.load.v{WIDTH}f64.p0", _VECTOR, *masked), pack)
        return builder.load(pack)

    return (_PACK(row, types.intp), emit) if _is_row(row) else None


@_instruction
def store(typing: Any, row: Any, start: Any, pack: Any) -> Any:
    """`row[start : start + WIDTH] = pack`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address, whole, inside = _locate(context, builder, signature, values)
        value = context.cast(builder, values[2], pack, _PACK)
        masked = value, address, _INDEX(_ALIGNMENT), inside
        with builder.if_else(whole) as (plainly, partly):
            with plainly:
                builder.store(value, address, align=_ALIGNMENT)
            with partly:
                _call(builder, f"masked.store.v{WIDTH}f64.p0", ir.VoidType(), *masked)

    fits = _is_row(row) and row.mutable
    return (types.void(row, types.intp, pack), emit) if fits else None


@_instruction
def packs(typing: Any, space: Any) -> Any:
    """An array of packs, in the memory of one from `pack_space`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        floats = context.make_array(space)(context, builder, values[0])
        view = context.make_array(signature.return_type)(context, builder)
        shape, strides = (
            cgutils.unpack_tuple(builder, sizes)[:-1] for sizes in (floats.shape, floats.strides)
        )
        data = builder.bitcast(floats.data, _VECTOR.as_pointer())
        context.populate_array(
            view, data=data, shape=shape, strides=strides, itemsize=8 * WIDTH, meminfo=None
        )
        return view._getvalue()

    if not _holds_floats(space) or space.ndim < 2:
        return None
    return types.Array(_PACK, space.ndim - 1, "C", aligned=False)(space), emit


def _lane_by_lane(make: Callable[..., Any], returns: Any, *kinds: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return make(builder, *_as_packs(context, builder, signature, values))

    return returns(*kinds), emit


@_instruction
def sqrt(typing: Any, pack: Any) -> Any:
    """NaN for a negative number."""
    return _lane_by_lane(lambda b, x: _call(b, f"sqrt.v{WIDTH}f64", _VECTOR, x), _PACK, pack)


@_instruction
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if a < b else otherwise`."""

    def choose(builder: Any, left: Any, right: Any, *choices: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", left, right), *choices)

    return _lane_by_lane(choose, _PACK, a, b, then, otherwise)


@_instruction
def lane_sum(typing: Any, pack: Any) -> Any:
    """The sum of the lanes, a float."""

    def add_up(builder: Any, vector: Any) -> Any:
        name, double = f"vector.reduce.fadd.v{WIDTH}f64", ir.DoubleType()
        return _call(builder, name, double, double(-0.0), vector, fastmath=["reassoc"])

    return _lane_by_lane(add_up, types.float64, pack)


@_instruction
def lane_min(typing: Any, pack: Any) -> Any:
    """The least of the lanes that are not NaN, a float."""

    def least(builder: Any, vector: Any) -> Any:
        return _call(builder, f"vector.reduce.fmin.v{WIDTH}f64", ir.DoubleType(), vector)

    return _lane_by_lane(least, types.float64, pack)
