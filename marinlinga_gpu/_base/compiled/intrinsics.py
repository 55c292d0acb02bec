"""Machine instructions that Numba has no name for, in LLVM's terms so that any CPU runs them."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

CHUNK = 64
LANES = 4
NEAR = 8
RUN = 16

# What an intrinsic gives for the types of its arguments: its signature, and its code's generator.
_Typed = tuple[Signature, Callable[..., object]]
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
) -> ir.Value:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(array.data, [index])


def _later_address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
) -> ir.Value:
    """The same for the third and fourth arguments."""
    return _address(context, builder, types.void(*signature.args[2:]), arguments[2:])


def _load(builder: ir.IRBuilder, vector: ir.VectorType, address: ir.Value) -> ir.Value:
    return builder.load(builder.bitcast(address, vector.as_pointer()), align=1)


def _store(builder: ir.IRBuilder, items: ir.Value, address: ir.Value) -> None:
    builder.store(items, builder.bitcast(address, items.type.as_pointer()), align=1)


def _spread(builder: ir.IRBuilder, vector: ir.VectorType, value: ir.Value) -> ir.Value:
    first = builder.insert_element(vector(None), value, ir.IntType(32)(0))
    all_from_first = ir.VectorType(ir.IntType(32), vector.count)(None)
    return builder.shuffle_vector(first, first, all_from_first)


@_intrinsic
def prefetch(typing: Context, array: types.Array, index: types.Type) -> _Typed:
    """Start loading `array[index]` into the cache. It is harmless out of bounds."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], shape)
        address = builder.bitcast(_address(context, builder, signature, arguments), pointer)
        for_reading, keep_close, is_data = word(0), word(3), word(1)
        builder.call(function, [address, for_reading, keep_close, is_data])

    return types.void(array, index), generate


@_intrinsic
def nonzero_bits(typing: Context, cells: types.Array, start: types.Type) -> _Typed:
    """One bit for each of the `CHUNK` contiguous cells from `start`, set unless it is zero."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        vector = ir.VectorType(context.get_data_type(cells.dtype), CHUNK)
        address = _address(context, builder, signature, arguments)
        chunk = _load(builder, vector, address)
        is_float = isinstance(cells.dtype, types.Float)
        compare = builder.fcmp_unordered if is_float else builder.icmp_unsigned
        return builder.bitcast(compare("!=", chunk, vector(None)), ir.IntType(CHUNK))

    return types.uint64(cells, start), generate


@_intrinsic
def bits_at_least(
    typing: Context, columns: types.Array, start: types.Type, least: types.Type
) -> _Typed:
    """One bit for each of the `NEAR` unsigned items from `start`, set if it is `least` or more."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        vector = ir.VectorType(context.get_data_type(columns.dtype), NEAR)
        address = _address(context, builder, signature, arguments)
        items = _load(builder, vector, address)
        bound = context.cast(builder, arguments[2], types.int64, columns.dtype)
        bounds = _spread(builder, vector, bound)
        bits = builder.bitcast(builder.icmp_unsigned(">=", items, bounds), ir.IntType(NEAR))
        return builder.zext(bits, ir.IntType(64))

    return types.uint64(columns, start, types.int64), generate


@_intrinsic
def lowest_bit(typing: Context, bits: types.Type) -> _Typed:
    """The place of the lowest set bit."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), generate


@_intrinsic
def all_meet_once(
    typing: Context, columns: types.Array, start: types.Type, pairs: types.Array, own: types.Type
) -> _Typed:
    """Whether the pairs of `LANES` columns from `start` each share exactly one half with `own`.

    The pairs are loaded one by one: the gather instruction that a compiler would pick is several
    times slower on CPUs with the Downfall microcode fix.
    """

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        word, half, mask = ir.IntType(64), ir.IntType(32), ir.IntType(2 * LANES)
        first_column = _address(context, builder, signature, arguments)
        table = context.make_array(pairs)(context, builder, arguments[2]).data
        theirs = ours = ir.VectorType(word, LANES)(None)
        for lane in map(half, range(LANES)):
            column = builder.zext(builder.load(builder.gep(first_column, [lane])), word)
            pair = builder.load(builder.gep(table, [column]))
            theirs = builder.insert_element(theirs, pair, lane)
            ours = builder.insert_element(ours, arguments[3], lane)
        halves = ir.VectorType(half, 2 * LANES)
        theirs = builder.bitcast(theirs, halves)
        ours = builder.bitcast(ours, halves)
        other_halves = halves([place ^ 1 for place in range(2 * LANES)])
        swapped = builder.shuffle_vector(ours, ours, other_halves)
        straight = builder.icmp_unsigned("==", theirs, ours)
        crossed = builder.icmp_unsigned("==", theirs, swapped)
        # Each pair has two bits, which must differ.
        hits = builder.bitcast(builder.or_(straight, crossed), mask)
        even = mask(int("01" * LANES, 2))
        differences = builder.xor(hits, builder.lshr(hits, mask(1)))
        once = builder.and_(differences, even)
        return builder.icmp_unsigned("==", once, even)

    return types.boolean(columns, start, pairs, types.uint64), generate


@_intrinsic
def copy_run(
    typing: Context, target: types.Array, place: types.Type, source: types.Array, start: types.Type
) -> _Typed:
    """Copy `RUN` unsigned items from `source[start:]` to `target[place:]`, which may be wider."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        wide = ir.VectorType(context.get_data_type(target.dtype), RUN)
        narrow = ir.VectorType(context.get_data_type(source.dtype), RUN)
        items = _load(builder, narrow, _later_address(context, builder, signature, arguments))
        if wide != narrow:
            items = builder.zext(items, wide)
        _store(builder, items, _address(context, builder, signature, arguments))

    return types.void(target, place, source, start), generate


@_intrinsic
def store_sums(
    typing: Context,
    target: types.Array,
    place: types.Type,
    source: types.Array,
    start: types.Type,
    addend: types.Type,
) -> _Typed:
    """Write `NEAR` items of `source[start:]`, each plus `addend`, to `target[place:]`."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        vector = ir.VectorType(context.get_data_type(target.dtype), NEAR)
        items = _load(builder, vector, _later_address(context, builder, signature, arguments))
        sums = builder.add(items, _spread(builder, vector, arguments[4]))
        _store(builder, sums, _address(context, builder, signature, arguments))

    return types.void(target, place, source, start, target.dtype), generate


@_intrinsic
def load_word(typing: Context, text: types.Array, start: types.Type) -> _Typed:
    """The 8 bytes from `text[start]` as one number, which need not be aligned."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        address = _address(context, builder, signature, arguments)
        return _load(builder, ir.IntType(64), address)

    return types.uint64(text, start), generate


@_intrinsic
def store_word(typing: Context, text: types.Array, start: types.Type, word: types.Type) -> _Typed:
    """Write the 8 bytes of `word` from `text[start]`, which need not be aligned."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        _store(builder, arguments[2], _address(context, builder, signature, arguments))

    return types.void(text, start, types.uint64), generate
