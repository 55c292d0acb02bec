"""Judging a block of graph6 and sparse6 lines at once. A graph's rows are the bits of words."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..._backends.compiled.small import Workspace, has_small_root, workspace_for
from ..._base.compiled.intrinsics import lowest_bit
from ..._base.compiled.jit import compiled, inlined, signed
from ..._base.threads import over_spans, split_range
from ..._graph import HostArray

_MOST_VERTICES = 62  # whose number fits in one character
_LOWEST, _HIGHEST, _NEWLINE, _COLON = b"?~\n:"
_REVERSED = np.array([int(f"{six:06b}"[::-1], 2) for six in range(64)], np.uint8)
_ONE = uint64(1)
_WORK_PER_BYTE = 8


class Passed(NamedTuple):
    """A line that was not refused. Unless it `has_root`, it is blank, large or faulty."""

    place: int
    text: bytes
    has_root: bool


def sift(block: bytes) -> tuple[int, list[Passed]]:
    """How many lines have no root, and all the others."""
    if not block.endswith(b"\n"):
        block += b"\n"
    text = np.frombuffer(block, np.uint8)
    spans = split_range(len(block), _WORK_PER_BYTE * len(block))
    line_starts = [block.rfind(b"\n", 0, start) + 1 for start, _ in spans]
    spans = list(pairwise([*line_starts, len(block)]))

    def sift_span(start: int, stop: int) -> tuple[int, list[list[int]]]:
        rows = np.empty(_MOST_VERTICES, uint64)
        workspace = workspace_for(_MOST_VERTICES, _MOST_VERTICES**2)
        found = np.empty((stop - start, 4), np.int32)
        n_lines, count = _sift(text, start, stop, rows, workspace, found)
        return n_lines, found[:count].tolist()

    passed = []
    lines_before = 0
    for n_lines, found in over_spans(sift_span, spans):
        for line, start, stop, is_read in found:
            passed.append(Passed(lines_before + line, block[start:stop], bool(is_read)))
        lines_before += n_lines
    return lines_before - len(passed), passed


@compiled
def _sift(
    text: HostArray,
    start: int,
    end: int,
    rows: HostArray,
    workspace: Workspace,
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
        if not is_read or (not _has_claw(rows, n) and _has_root(rows, n, workspace)):
            found[count, 0] = line
            found[count, 1] = start
            found[count, 2] = stop
            found[count, 3] = is_read
            count += 1
        line += 1
        start = stop + 1
    return line, count


@inlined
def _decode_graph6(text: HostArray, start: int, stop: int, n: int, rows: HostArray) -> bool:
    n_pairs = n * (n - 1) // 2
    if stop - start != (n_pairs + 5) // 6:
        return False
    # The bits of the last character that no row has taken yet.
    spare, n_spare = uint64(0), signed(0)
    for vertex in range(n):
        lower, n_lower = spare, n_spare
        while n_lower < vertex:
            spare = uint64(_REVERSED[uint64(text[uint64(start)] - _LOWEST)])
            n_spare = 6
            lower |= spare << uint64(n_lower)
            n_lower += 6
            start += 1
        n_left = n_lower - vertex
        spare >>= uint64(n_spare - n_left)
        n_spare = n_left
        lower &= (_ONE << uint64(vertex)) - _ONE
        rows[uint64(vertex)] = lower
        while lower:
            rows[lowest_bit(lower)] |= _ONE << uint64(vertex)
            lower = _without_lowest(lower)
    return True


@inlined
def _decode_sparse6(text: HostArray, start: int, stop: int, n: int, rows: HostArray) -> bool:
    """Fill `rows` from a line of sparse6, and tell whether that succeeded.

    It fails at a loop, which is for the reader to refuse or drop.
    """
    width = bits = held = current = signed(0)
    while 1 << width < n:
        width += 1
    for vertex in range(n):
        rows[vertex] = 0
    for place in range(start, stop):
        six_bits = signed(text[uint64(place)]) - _LOWEST
        bits = ((bits & 0xFF) << 6) | six_bits
        held += 6
        while held > width:  # one bit moves the current vertex on, and `width` bits name another
            held -= width + 1
            current += (bits >> (held + width)) & 1
            other = (bits >> held) & ((1 << width) - 1)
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
    """Whether the graph has an induced claw.

    That is a proof that there is no root, and nearly every graph shows one at once.
    """
    for centre in range(n - 1, -1, -1):
        near = rows[uint64(centre)]
        while near:
            apart = _without_lowest(near) & ~rows[lowest_bit(near)]
            while apart:
                if _without_lowest(apart) & ~rows[lowest_bit(apart)]:
                    return True
                apart = _without_lowest(apart)
            near = _without_lowest(near)
    return False


@inlined
def _has_root(rows: HostArray, n: int, workspace: Workspace) -> bool:
    entry = 0
    for link in range(n):
        row = rows[link]
        while row:
            workspace.indices[entry] = lowest_bit(row)
            row = _without_lowest(row)
            entry += 1
        workspace.indptr[link + 1] = entry
    k3_triangle = np.bool_(False)  # for a literal, Numba would compile the callee anew
    return has_small_root(n, k3_triangle, workspace)


@inlined
def _without_lowest(bits: uint64) -> uint64:
    return bits & (bits - _ONE)
