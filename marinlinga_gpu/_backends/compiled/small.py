"""Small graphs: their patterns, and the sweep and the verification of one after another."""

from itertools import accumulate, pairwise

import numpy as np
from numpy import uint32, uint64

from ..._base.compiled.intrinsics import CHUNK, NEAR, lowest_bit, nonzero_bits, store_sums
from ..._base.compiled.jit import compiled, signed, step
from ..._base.threads import over_spans, split_range
from ..._graph import HostArray, Lam, Parts
from .checks import FAILED, count_meeting_entries, count_meeting_pairs, is_simple
from .first_link import NONE
from .rows import open_rows
from .sweep import sweep

Room = tuple[HostArray, ...]
_WORK_PER_ENTRY, _WORK_PER_CELL = 8, 2
# For each byte: the places of its set bits, and how many they are.
_BITS = np.arange(256)[:, None] >> np.arange(NEAR) & 1
_SET_BITS, _BIT_COUNTS = np.argsort(-_BITS, kind="stable").astype(np.uint32).ravel(), _BITS.sum(1)


def compact(cells: HostArray) -> Lam:
    """The pattern of a small matrix of any dtype, which holds no NaN."""
    flags, n = _flags_of(cells), len(cells)
    indptr, indices = np.empty(n + 1, np.uint32), np.empty(cells.size, np.uint32)
    indptr[0] = 0
    lam = Lam(indptr, indices[: _compact(flags, n, 0, 1, 0, indptr, indices)])
    lam.indptr.setflags(write=False)
    lam.indices.setflags(write=False)
    return lam


def compact_stack(stack: HostArray) -> Lam:
    """The same for `(b, n, n)` matrices, side by side."""
    flags, n = _flags_of(stack), stack.shape[1]
    spans = split_range(len(stack), stack.size * _WORK_PER_CELL)
    counts = (np.count_nonzero(flags[first * n * n : last * n * n]) for first, last in spans)
    bounds = dict(zip(spans, pairwise(ends := list(accumulate(counts, initial=0))), strict=True))
    lam = Lam(np.zeros(len(stack) * n + 1, np.int32), np.empty(ends[-1], np.int32))
    indptr, indices = lam.indptr.view(np.uint32), lam.indices.view(np.uint32)

    def fill(first: int, last: int) -> None:
        start, stop = bounds[first, last]
        _compact(flags, n, first, last, start, indptr, indices[:stop])

    over_spans(fill, spans)
    return lam


def _flags_of(cells: HostArray) -> HostArray:
    """A byte for each cell, which is zero if the cell is; and at least a chunk of them."""
    if cells.size < CHUNK:
        flags = np.zeros(CHUNK, bool)
        flags[: cells.size] = cells.ravel() != 0
    else:
        flags = cells if cells.itemsize == 1 else np.not_equal(cells, 0, order="C")
    flags = flags.ravel().view(np.uint8)
    flags.setflags(write=False)
    return flags


@compiled
def _compact(
    flags: HostArray,
    n: int,
    first_graph: int,
    last_graph: int,
    count: int,
    indptr: HostArray,
    indices: HostArray,
) -> int:
    for graph in range(first_graph, last_graph):
        for row in range(graph * n, graph * n + n):
            for column in range(0, n, CHUNK):
                start = min(row * n + column, len(flags) - CHUNK)
                bits = nonzero_bits(flags, start) >> uint64(row * n + column - start)
                bits &= ~uint64(0) >> uint64(max(column + CHUNK - n, 0))
                first = graph * n + column
                # Eight at a time, whether they are set or not, which spares a guess for each row.
                while first < graph * n + min(n, column + CHUNK) and count + NEAR <= len(indices):
                    byte = bits & uint64(255)
                    store_sums(indices, count, _SET_BITS, byte * uint64(NEAR), uint32(first))
                    count, bits, first = count + _BIT_COUNTS[byte], bits >> uint64(8), first + 8
                while bits:
                    indices[uint64(count)] = first + signed(lowest_bit(bits))
                    count, bits = count + 1, bits & bits - uint64(1)
            indptr[uint64(row + 1)] = count
    return count


def room_for(n: int, entries: int) -> Room:
    """What `has_root` works in. The first two arrays are for the graph's `indptr` and `indices`."""
    rows = Lam(np.zeros(n + 1, np.uint32), np.empty(entries, np.uint32))
    ends, degrees = np.empty(2 * n, np.int32), np.empty(2 * n, np.int32)
    near, queue = np.empty(n, np.uint8), np.empty(n + 1, np.uint32)
    return *rows, *open_rows(rows), ends, ends.view(uint64), degrees, near, queue


def invert_parts(lam: Lam, starts: HostArray, k3_triangle: bool) -> Parts:
    n, entries = np.diff(starts).max(), np.diff(lam.indptr[starts]).max()
    fits, is_refused = np.empty((2, len(starts) - 1), bool)
    found = Parts(fits, is_refused, np.empty((lam.n_links, 2), np.int32))

    def invert(first: int, last: int) -> None:
        results = fits, is_refused, found.edges.ravel()
        room = room_for(n, entries)
        _invert_parts(*open_rows(lam), starts, k3_triangle, room, *results, first, last)

    work = _WORK_PER_ENTRY * (lam.n_links + len(lam.indices))
    over_spans(invert, split_range(len(fits), work))
    return found


@compiled
def _invert_parts(
    indptr: HostArray,
    indices: HostArray,
    starts: HostArray,
    k3_triangle: bool,
    room: Room,
    fits: HostArray,
    is_refused: HostArray,
    all_ends: HostArray,
    first_part: int,
    last_part: int,
) -> None:
    own_indptr, own_indices, source, columns, ends, _, _, _, cursor = room
    for part in range(first_part, last_part):
        first, n = uint64(starts[part]), starts[part + 1] - starts[part]
        base = uint64(indptr[first])
        for link in range(uint64(n + 1)):
            own_indptr[link] = indptr[first + link] - base
        for entry in range(uint64(own_indptr[n])):
            own_indices[entry] = indices[base + entry] - first
        fits[part], is_refused[part] = has_root(n, k3_triangle, room), False
        if fits[part]:
            for end in range(uint64(2 * n)):
                all_ends[first + first + end] = ends[end]
        else:
            for link in range(uint64(n)):
                cursor[link] = 0
            is_refused[part] = is_simple(source, columns[: source[n]], cursor[:n], signed(0), n)


@step
def has_root(n: int, k3_triangle: bool, room: Room) -> bool:
    """For a graph whose rows are canonical."""
    _, _, source, columns, ends, pairs, degrees, near, queue = room
    for link in range(n):
        ends[2 * link] = ends[2 * link + 1] = NONE
        near[link] = 0
    no, ends, degrees = n < 0, ends[: 2 * n], degrees[: 2 * n]  # a literal would compile anew
    if not sweep(source, columns, k3_triangle, no, ends, degrees, near[:n], queue[: n + 1]):
        return False
    for node in range(2 * n):
        degrees[node] = 0
    counted = count_meeting_entries(source, columns, pairs[:n], no, signed(0), n)
    return counted != FAILED and counted == count_meeting_pairs(ends, degrees)
