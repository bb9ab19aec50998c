"""Vector registers as a Numba type, so that a kernel keeps its state in them and reads as scalar code.

A value holds one real or complex number in each lane. LLVM maps it onto whatever the processor has.
Arrays are C-contiguous and indexed flat, without bounds checks. Numba's cache does not notice edits to
this file: delete `__pycache__` after one.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

_FEATURES = getattr(config, "CPU_FEATURES", None)
REGISTER_BYTES = 64 if "+avx512f" in (get_host_cpu_features() if _FEATURES is None else _FEATURES) else 32
SINGLES = REGISTER_BYTES // 4
DOUBLES = REGISTER_BYTES // 8

intrinsic: Callable[[Any], Any] = extending.intrinsic
"""Callers do not pass an intrinsic's first parameter, which Numba's own annotations miss."""


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line, because a load across two lines costs double."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)


class Lanes(types.Type):
    def __init__(self, bits: int, is_complex: bool = False) -> None:
        self.bits, self.is_complex = bits, is_complex
        super().__init__(f"Lanes({bits}, {is_complex})")

    @property
    def vector(self) -> ir.VectorType:
        element = ir.FloatType() if self.bits == 32 else ir.DoubleType()
        return ir.VectorType(element, 8 * REGISTER_BYTES // self.bits)

    @property
    def storage(self) -> ir.Type:
        return ir.VectorType(self.vector.element, (1 + self.is_complex) * self.vector.count)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, kind.storage)


def _widest(*kinds: Any) -> Lanes:
    lanes = [kind for kind in kinds if isinstance(kind, Lanes)]
    return Lanes(lanes[0].bits, any(kind.is_complex for kind in lanes))


def _picks(start: int, count: int) -> Any:
    return ir.VectorType(cgutils.int32_t, count)(list(range(start, start + count)))


def _halves(builder: Any, vector: Any) -> list[Any]:
    half = vector.type.count // 2
    return [builder.shuffle_vector(vector, vector, _picks(start, half)) for start in (0, half)]


def _joined(builder: Any, parts: list[Any]) -> Any:
    return builder.shuffle_vector(*parts, _picks(0, 2 * parts[0].type.count)) if parts[1:] else parts[0]


def _parts(context: Any, builder: Any, value: Any, kind: Any, result: Lanes) -> list[Any]:
    """The real vector and, if there is one, the imaginary one. A plain number fills every lane."""
    if isinstance(kind, Lanes):
        return _halves(builder, value) if kind.is_complex else [value]
    number = context.cast(builder, value, kind, types.float32 if result.bits == 32 else types.float64)
    first = builder.insert_element(result.vector(None), number, cgutils.int32_t(0))
    return [builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, result.vector.count)(None))]


def _lanewise(formula: Callable[..., list[Any]]) -> Callable[..., Any]:
    """A code generator that applies `formula(builder, *operands)` to the operands' parts."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = signature.return_type
        operands = [
            _parts(context, builder, *pair, result) for pair in zip(values, signature.args, strict=True)
        ]
        parts = formula(builder, *operands)
        return _joined(builder, parts)

    return generate


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    name = f"llvm.fmuladd.v{a.type.count}{a.type.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type, [a.type] * 3), name)
    return builder.call(function, [a, b, c])


def _mul_add(builder: Any, a: list[Any], b: list[Any], c: list[Any]) -> list[Any]:
    parts = [_fused(builder, a[0], *pair) for pair in zip(b, c, strict=False)]
    parts += [builder.fmul(a[0], part) for part in b[len(c) :]]
    if len(a) == 2:
        parts = [_fused(builder, builder.fneg(a[1]), b[1], parts[0]), _fused(builder, a[1], b[0], parts[1])]
    return parts


def _define(operation: Any, formula: Callable[..., list[Any]]) -> None:
    @type_callable(operation)
    def _typing(_context: Any) -> Any:
        def result(a: Any, b: Any) -> Lanes | None:
            return _widest(a, b) if isinstance(a, Lanes) or isinstance(b, Lanes) else None

        return result

    for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(operation, *operands)(_lanewise(formula))


# Sums take two real or two complex operands; a product's second operand may be complex; the rest is real.
_define(operator.add, lambda builder, a, b: [builder.fadd(*pair) for pair in zip(a, b, strict=True)])
_define(operator.sub, lambda builder, a, b: [builder.fsub(*pair) for pair in zip(a, b, strict=True)])
_define(operator.mul, lambda builder, a, b: [builder.fmul(*a, part) for part in b])
_define(operator.truediv, lambda builder, a, b: [builder.fdiv(*a, *b)])


@intrinsic
def mul_add(_typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c. If `a` or `c` is complex, `b` must be."""
    return _widest(a, b, c)(a, b, c), _lanewise(_mul_add)


@intrinsic
def larger(_typing: Any, a: Any, b: Any) -> Any:
    def formula(builder: Any, x: list[Any], y: list[Any]) -> list[Any]:
        return [builder.select(builder.fcmp_ordered(">", *x, *y), *x, *y)]

    return _widest(a, b)(a, b), _lanewise(formula)


@intrinsic
def conj(_typing: Any, z: Any) -> Any:
    return z(z), _lanewise(lambda builder, parts: [parts[0], builder.fneg(parts[1])])


@intrinsic
def real(_typing: Any, z: Any) -> Any:
    return Lanes(z.bits)(z), _lanewise(lambda _builder, parts: parts[:1])


@intrinsic
def swap_pairs(_typing: Any, lanes: Any) -> Any:
    """Real lanes with the first and second exchanged, the third and fourth, and so on."""
    picks = ir.VectorType(cgutils.int32_t, lanes.vector.count)([n ^ 1 for n in range(lanes.vector.count)])
    return lanes(lanes), _lanewise(lambda builder, parts: [builder.shuffle_vector(*parts, *parts, picks)])


@intrinsic
def zero_like(_typing: Any, like: Any) -> Any:
    return like(like), lambda *_: like.storage(None)


@intrinsic
def lane_sum(_typing: Any, lanes: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        (vector,) = values
        while vector.type.count > 1:
            vector = builder.fadd(*_halves(builder, vector))
        return builder.extract_element(vector, cgutils.int32_t(0))

    return (types.float32 if lanes.bits == 32 else types.float64)(lanes), generate


def _pointers(context: Any, builder: Any, signature: Any, values: Any, kind: Lanes) -> list[Any]:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    if not kind.is_complex:
        return [builder.bitcast(builder.gep(data, [index]), kind.vector.as_pointer())]
    slots = builder.bitcast(data, ir.ArrayType(kind.vector, 2).as_pointer())
    return [builder.gep(slots, [index, cgutils.int32_t(part)]) for part in (0, 1)]


def _loader(array: Any, index: Any, is_complex: bool) -> Any:
    kind = Lanes(array.dtype.bitwidth, is_complex)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.load(at, align=4) for at in _pointers(context, builder, signature, values, kind)]
        return _joined(builder, parts)

    return (kind(array, index), generate) if array.layout == "C" else None


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """Real lanes from the elements that start at flat `index`."""
    return _loader(array, index, False)


@intrinsic
def load_complex(_typing: Any, array: Any, slot: Any) -> Any:
    """Complex lanes from a real array of shape `(..., 2, lanes)`; `slot` counts over the leading axes."""
    return _loader(array, slot, True)


@intrinsic
def load_pairs(_typing: Any, array: Any, index: Any) -> Any:
    """Complex lanes from the real and imaginary parts that alternate from flat `index` on.

    The lanes are in the order that is quickest to sort them into, which is always the same.
    """
    kind = Lanes(array.dtype.bitwidth, True)
    count, per_part = kind.vector.count, 128 // kind.bits

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (first,) = _pointers(context, builder, signature, values, Lanes(kind.bits))
        both = [builder.load(builder.gep(first, [cgutils.int32_t(n)]), align=4) for n in (0, 1)]
        starts = range(0, count, per_part)
        reals = [at + side + n for at in starts for side in (0, count) for n in range(0, per_part, 2)]
        picks = ir.VectorType(cgutils.int32_t, 2 * count)(reals + [n + 1 for n in reals])
        return builder.shuffle_vector(*both, picks)

    return (kind(array, index), generate) if array.layout == "C" else None


@intrinsic
def store(_typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The inverse of `load`, or for complex lanes of `load_complex`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointers = _pointers(context, builder, signature, values, lanes)
        for part, pointer in zip(_parts(context, builder, values[2], lanes, lanes), pointers, strict=True):
            builder.store(part, pointer, align=4)
        return context.get_dummy_value()

    fits = array.layout == "C" and array.dtype.bitwidth == lanes.bits
    return (types.none(array, index, lanes), generate) if fits else None
