"""Small graphs: their patterns, and the sweep and the verification of one after another."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from ..._base.compiled.intrinsics import CHUNK, NEAR, lowest_bit, nonzero_bits, store_sums
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._base.threads import over_spans, split_range
from ..._graph import HostArray, Lam, Parts
from .checks import FAILED, count_meeting_entries, count_meeting_pairs, is_simple
from .first_link import NONE
from .rows import open_rows
from .sweep import sweep

_WORK_PER_ENTRY = 8
_WORK_PER_CELL = 2
# For each byte: its bits, the places of those that are set, and how many they are.
_BITS = (np.arange(256)[:, None] >> np.arange(NEAR)) & 1
_SET_BITS = np.argsort(-_BITS, kind="stable").astype(np.uint32).ravel()
_BIT_COUNTS = _BITS.sum(axis=1)


class Workspace(NamedTuple):
    """What `has_small_root` works in.

    It reads the graph in the first two arrays through the next two.
    """

    indptr: HostArray
    indices: HostArray
    source: HostArray
    columns: HostArray
    ends: HostArray
    pairs: HostArray
    degrees: HostArray
    near: HostArray
    queue: HostArray


def compact(cells: HostArray) -> Lam:
    """The pattern of a small matrix of any dtype, which holds no NaN."""
    n = len(cells)
    indptr = np.zeros(n + 1, np.uint32)
    indices = np.empty(cells.size, np.uint32)
    count = _compact(_flags_of(cells), n, 0, 1, 0, indptr, indices)
    indices = indices[:count]
    indptr.setflags(write=False)
    indices.setflags(write=False)
    return Lam(indptr, indices)


def compact_stack(stack: HostArray) -> Lam:
    """The same for `(b, n, n)` matrices, side by side."""
    flags, n = _flags_of(stack), stack.shape[1]
    spans = split_range(len(stack), stack.size * _WORK_PER_CELL)
    counts = [int(np.count_nonzero(flags[first * n**2 : last * n**2])) for first, last in spans]
    cuts = list(accumulate(counts, initial=0))
    entries_of_span = dict(zip(spans, pairwise(cuts), strict=True))
    indptr = np.zeros(len(stack) * n + 1, np.uint32)
    indices = np.empty(cuts[-1], np.uint32)

    def fill(first: int, last: int) -> None:
        start, stop = entries_of_span[first, last]
        _compact(flags, n, first, last, start, indptr, indices[:stop])

    over_spans(fill, spans)
    return Lam(indptr.view(np.int32), indices.view(np.int32))


def _flags_of(cells: HostArray) -> HostArray:
    """A byte for each cell, which is zero if the cell is; and at least a chunk of them."""
    if cells.size < CHUNK:
        flags = np.zeros(CHUNK, bool)
        flags[: cells.size] = cells.ravel() != 0
    elif cells.itemsize == 1:
        flags = cells
    else:
        flags = np.not_equal(cells, 0, order="C")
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
        first_link = graph * n
        for row in range(first_link, first_link + n):
            for column in range(0, n, CHUNK):
                width = min(CHUNK, n - column)
                bits = _bits_of(flags, row * n + column, width)
                count = _list_bits(bits, width, first_link + column, indices, count)
            indptr[uint64(row + 1)] = count
    return count


@inlined
def _bits_of(flags: HostArray, cell: int, width: int) -> uint64:
    """One for each of so many cells. Near the end of the flags, the chunk starts earlier."""
    start = min(cell, len(flags) - CHUNK)
    bits = nonzero_bits(flags, start) >> uint64(cell - start)
    return bits & (~uint64(0) >> uint64(CHUNK - width))


@inlined
def _list_bits(bits: uint64, width: int, link: int, indices: HostArray, count: int) -> int:
    """Append `link` plus the place of each bit that is set, and return the new count."""
    stop = link + width
    # Eight at a time, whether they are set or not, which spares a guess for each row.
    while link < stop and count + NEAR <= len(indices):
        byte = bits & uint64(255)
        store_sums(indices, count, _SET_BITS, byte * uint64(NEAR), uint32(link))
        count += _BIT_COUNTS[byte]
        bits >>= uint64(NEAR)
        link += NEAR
    while bits:
        indices[uint64(count)] = link + signed(lowest_bit(bits))
        count += 1
        bits &= bits - uint64(1)
    return count


def workspace_for(n: int, entries: int) -> Workspace:
    rows = Lam(np.zeros(n + 1, np.uint32), np.empty(entries, np.uint32))
    source, columns = open_rows(rows)
    ends = np.empty(2 * n, np.int32)
    return Workspace(
        indptr=rows.indptr,
        indices=rows.indices,
        source=source,
        columns=columns,
        ends=ends,
        pairs=ends.view(uint64),
        degrees=np.empty(2 * n, np.int32),
        near=np.empty(n, np.uint8),
        queue=np.empty(n + 1, np.uint32),
    )


def invert_parts(lam: Lam, starts: HostArray, k3_triangle: bool) -> Parts:
    most_links = np.diff(starts).max()
    most_entries = np.diff(lam.indptr[starts]).max()
    fits = np.empty(len(starts) - 1, bool)
    is_refused = np.zeros(len(fits), bool)
    edges = np.empty((lam.n_links, 2), np.int32)

    def invert(first: int, last: int) -> None:
        results = fits, is_refused, edges.ravel()
        workspace = workspace_for(most_links, most_entries)
        _invert_parts(*open_rows(lam), starts, k3_triangle, workspace, *results, first, last)

    work = _WORK_PER_ENTRY * (lam.n_links + len(lam.indices))
    over_spans(invert, split_range(len(fits), work))
    return Parts(fits, is_refused, edges)


@compiled
def _invert_parts(
    indptr: HostArray,
    indices: HostArray,
    starts: HostArray,
    k3_triangle: bool,
    workspace: Workspace,
    fits: HostArray,
    is_refused: HostArray,
    all_ends: HostArray,
    first_part: int,
    last_part: int,
) -> None:
    for part in range(first_part, last_part):
        first_link = uint64(starts[part])
        first_entry = uint64(indptr[first_link])
        n = starts[part + 1] - starts[part]
        for link in range(uint64(n + 1)):
            workspace.indptr[link] = indptr[first_link + link] - first_entry
        for entry in range(uint64(workspace.indptr[n])):
            workspace.indices[entry] = indices[first_entry + entry] - first_link
        fits[part] = has_small_root(n, k3_triangle, workspace)
        if fits[part]:
            first_end = first_link + first_link
            for end in range(uint64(2 * n)):
                all_ends[first_end + end] = workspace.ends[end]
        else:
            cursor = workspace.queue[:n]
            for link in range(uint64(n)):
                cursor[link] = 0
            columns = workspace.columns[: workspace.source[n]]
            is_refused[part] = is_simple(workspace.source, columns, cursor, signed(0), n)


@step
def has_small_root(n: int, k3_triangle: bool, workspace: Workspace) -> bool:
    """Sweep and verify the graph in the workspace, whose rows are canonical."""
    source, columns = workspace.source, workspace.columns
    ends, degrees = workspace.ends[: 2 * n], workspace.degrees[: 2 * n]
    near, queue = workspace.near[:n], workspace.queue[: n + 1]
    for link in range(n):
        ends[2 * link] = NONE
        ends[2 * link + 1] = NONE
        near[link] = 0
    # For a literal False, Numba would compile each callee anew.
    is_orderly = is_scattered = np.bool_(False)
    if not sweep(source, columns, k3_triangle, is_orderly, ends, degrees, near, queue):
        return False
    for node in range(2 * n):
        degrees[node] = 0
    counted = count_meeting_entries(
        source, columns, workspace.pairs[:n], is_scattered, signed(0), n
    )
    return counted != FAILED and counted == count_meeting_pairs(ends, degrees)
