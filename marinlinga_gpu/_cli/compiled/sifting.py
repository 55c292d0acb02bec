"""Judging a block of graph6 and sparse6 lines at once. A graph's rows are the bits of words."""

from itertools import pairwise

import numpy as np
from numpy import uint64

from ..._backends.compiled.small import Room, has_root, room_for
from ..._base.compiled.intrinsics import lowest_bit
from ..._base.compiled.jit import compiled, inlined, signed
from ..._base.threads import over_spans, split_range
from ..._graph import HostArray

_MOST_VERTICES = 62  # whose number fits in one character
_LOWEST, _HIGHEST, _NEWLINE, _COLON = b"?~\n:"
_REVERSED = np.array([int(f"{six:06b}"[::-1], 2) for six in range(64)], np.uint8)
_ONE, _WORK_PER_BYTE = uint64(1), 8


def sift(block: bytes) -> tuple[int, list[tuple[int, bytes, bool]]]:
    """How many lines have no root; and each other line with its place, and whether it has one.

    False means only that the line is not judged here: it is blank, large, or faulty.
    """
    text = np.frombuffer(block if block.endswith(b"\n") else block + b"\n", np.uint8)
    spans = split_range(len(block), _WORK_PER_BYTE * len(block))
    cuts = [0, *(block.rfind(b"\n", 0, start) + 1 for start, _ in spans[1:]), len(text)]

    def sift_span(start: int, stop: int) -> tuple[int, list[list[int]]]:
        n = _MOST_VERTICES
        room = room_for(n, n * n)
        found = np.empty((stop - start, 4), np.int32)
        lines, count = _sift(text, start, stop, np.empty(n, uint64), room, found)
        return lines, found[:count].tolist()

    others, before = [], 0
    for lines, found in over_spans(sift_span, list(pairwise(cuts))):
        others += [(before + line, block[a:b], bool(passed)) for line, a, b, passed in found]
        before += lines
    return before - len(others), others


@compiled
def _sift(
    text: HostArray,
    start: int,
    end: int,
    rows: HostArray,
    room: Room,
    found: HostArray,
) -> tuple[int, int]:
    line = count = 0
    while start < end:
        is_sparse = text[uint64(start)] == _COLON
        stop = first = start + is_sparse
        while _LOWEST <= text[uint64(stop)] <= _HIGHEST:
            stop += 1
        n = signed(text[uint64(first)]) - _LOWEST
        is_read = text[uint64(stop)] == _NEWLINE and 0 <= n <= _MOST_VERTICES
        if is_read and is_sparse:
            is_read = _decode_sparse6(text, first + 1, stop, n, rows)
        elif is_read:
            is_read = _decode_graph6(text, first + 1, stop, n, rows)
        while text[uint64(stop)] != _NEWLINE:
            stop += 1
        if not is_read or (not _has_claw(rows, n) and _has_root(rows, n, room)):
            found[count, 0], found[count, 1], found[count, 2] = line, start, stop
            found[count, 3] = is_read
            count += 1
        line, start = line + 1, stop + 1
    return line, count


@inlined
def _decode_graph6(text: HostArray, start: int, stop: int, n: int, rows: HostArray) -> bool:
    if stop - start != (n * (n - 1) + 11) // 12:
        return False
    bits, held = uint64(0), signed(0)
    for vertex in range(n):
        lower, have = bits, held
        while have < vertex:
            bits = uint64(_REVERSED[uint64(text[uint64(start)] - _LOWEST)])
            lower |= bits << uint64(have)
            start, have, held = start + 1, have + 6, 6
        bits, held = bits >> uint64(held - (have - vertex)), have - vertex
        lower &= (_ONE << uint64(vertex)) - _ONE
        rows[uint64(vertex)] = lower
        while lower:
            rows[lowest_bit(lower)] |= _ONE << uint64(vertex)
            lower &= lower - _ONE
    return True


@inlined
def _decode_sparse6(text: HostArray, start: int, stop: int, n: int, rows: HostArray) -> bool:
    """False for a loop, which is for the reader to refuse or drop."""
    width, bits, held, current = signed(0), signed(0), signed(0), signed(0)
    while 1 << width < n:
        width += 1
    for vertex in range(n):
        rows[vertex] = 0
    for place in range(start, stop):
        bits, held = (bits & 0xFF) << 6 | signed(text[uint64(place)]) - _LOWEST, held + 6
        while held > width:
            held -= width + 1
            current, other = current + (bits >> held + width & 1), bits >> held & (1 << width) - 1
            if other > current:
                current = other
            elif current < n:
                if other == current:
                    return False
                rows[other] |= _ONE << uint64(current)
                rows[current] |= _ONE << uint64(other)
    return True


@inlined
def _has_claw(rows: HostArray, n: int) -> bool:
    """A claw is a proof that there is no root, and nearly every graph shows one at once."""
    for centre in range(n - 1, -1, -1):
        near = rows[uint64(centre)]
        while near:
            apart = near & near - _ONE & ~rows[lowest_bit(near)]
            while apart:
                if apart & apart - _ONE & ~rows[lowest_bit(apart)]:
                    return True
                apart &= apart - _ONE
            near &= near - _ONE
    return False


@inlined
def _has_root(rows: HostArray, n: int, room: Room) -> bool:
    indptr, indices, entry = room[0], room[1], 0
    for link in range(n):
        row = rows[link]
        while row:
            indices[entry] = lowest_bit(row)
            row, entry = row & row - _ONE, entry + 1
        indptr[link + 1] = entry
    return has_root(n, n < 0, room)
