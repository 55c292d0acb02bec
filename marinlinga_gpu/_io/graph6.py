"""nauty's graph6 and sparse6: one graph to a line."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

import numpy as np

from .._base.edges import pairs_in_triangle
from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._errors import InvalidGraphError, line_error
from .._file_graph import FileGraph
from .._graph import Graph, HostArray
from .._options import Options
from .file_graph import ListedGraph
from .source import Source

_LINE = re.compile(r"([:;]?)([?-~]*+)")
_TO_SIX_BITS = bytes((byte - 63) % 256 for byte in range(256))
_LARGEST_DENSE = 62
ONE_TO_A_LINE = ("graph6", "sparse6")


def is_graph6(source: Source) -> bool:
    head = source.head_text
    first, *others = head.split() or [""]
    if first.startswith((">>graph6<<", ">>sparse6<<")):
        return True
    if not _LINE.fullmatch(first):
        return False
    n, bits = _split_size(first.lstrip(":;").encode().translate(_TO_SIX_BITS))
    is_as_long = len(bits) == _length_for(n)
    # A word may be as long by chance. Other text that starts with a bracket is not.
    if is_as_long and first.startswith(("[", "{")):
        return True
    is_all_lines = " " not in head.strip() and all(map(_LINE.fullmatch, others))
    return is_all_lines and (is_as_long or first.startswith((":", ";", "~")))


def read_graph6(source: Source, options: Options) -> FileGraph:
    return parse_only_line(numbered_lines(source), options)


def parse_only_line(lines: Iterator[tuple[int, str]], options: Options) -> FileGraph:
    first = next(lines, None)
    if first is None:
        raise InvalidGraphError("the file holds no graph")
    graph = parse_line(*first, options)
    second = next(lines, None)
    if second:
        parse_line(*second, options)
        raise InvalidGraphError(
            "the file holds several graphs; `marinlinga check` and `marinlinga batch` take each"
        )
    if not isinstance(graph, FileGraph):
        graph = ListedGraph(np.argwhere(np.triu(graph.matrix)), len(graph.matrix), options, False)
    _, text = first
    return graph._read_as(format="sparse6" if text.startswith(":") else "graph6")


def numbered_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The line of each graph, after its number."""
    lines = chain.from_iterable(block.splitlines() for block in source.blocks())
    for number, line in enumerate(lines, 1):
        text = bare(line)
        if text:
            yield number, text


def bare(line: bytes) -> str:
    return line.decode().strip().removeprefix(">>graph6<<").removeprefix(">>sparse6<<")


def parse_line(number: int, text: str, options: Options) -> Graph | FileGraph:
    parts = _LINE.fullmatch(text)
    if not parts:
        raise line_error(number, f"{text[:40]!r} is neither graph6 nor sparse6")
    sign, body = parts.groups()
    if sign == ";":
        raise line_error(
            number, "this is incremental sparse6, which is not read; nauty-copyg -s converts it"
        )
    try:
        if sign:
            return _parse_sparse6(body.encode(), options)
        return _parse_graph6(body.encode(), options)
    except InvalidGraphError as error:
        raise type(error)(f"line {number}: {error}") from None


def _parse_graph6(text: bytes, options: Options) -> Graph | FileGraph:
    n, packed = _split_size(text.translate(_TO_SIX_BITS))
    if len(packed) != _length_for(n):
        raise InvalidGraphError(
            f"the graph is truncated or damaged: {n:,} vertices need "
            f"{_length_for(n):,} characters of edges, not {len(packed):,}"
        )
    require_memory(16 * len(packed), f"a line of {len(packed):,} characters")
    bits = np.unpackbits(np.frombuffer(packed or b"\0", np.uint8))
    if n <= _LARGEST_DENSE:
        return Graph(bits.take(_bit_of_each_cell(n)), known_simple=True)
    require_memory(64 * int(np.count_nonzero(bits)), f"a graph of {n:,} vertices")
    n_pairs = n * (n - 1) // 2
    places = np.flatnonzero(_six_of_each_eight(bits)[:n_pairs])
    return _row_by_row(pairs_in_triangle(places), n, options)


def _parse_sparse6(text: bytes, options: Options) -> FileGraph:
    n, packed = _split_size(text.translate(_TO_SIX_BITS))
    if n < 0:
        raise InvalidGraphError("the graph is truncated")
    require_room_for(n)
    require_memory(64 * len(packed), f"a line of {len(packed):,} characters")
    # Each item is a bit that moves the current vertex on, and a vertex: a jump to it, or an edge.
    width = 1 + max(n - 1, 0).bit_length()
    bits = _six_of_each_eight(np.unpackbits(np.frombuffer(packed, np.uint8)))
    n_items = len(bits) // width
    items = bits[: n_items * width].reshape(-1, width)
    other = np.zeros(len(items), np.int64)
    for column in items.T[1:]:
        other = (other << 1) | column
    steps = np.cumsum(items[:, 0], dtype=np.int64)
    jumps = np.maximum.accumulate(np.append(0, other - steps))
    current = steps + jumps[:-1]
    is_edge = (other <= current) & (current < n)
    return _row_by_row(np.column_stack([other[is_edge], current[is_edge]]), n, options)


def _six_of_each_eight(bits: HostArray) -> HostArray:
    return bits.reshape(-1, 8)[:, 2:].ravel()


def _row_by_row(pairs: HostArray, n: int, options: Options) -> FileGraph:
    order = np.argsort(pairs[:, 0], kind="stable")
    return ListedGraph(pairs[order], n, options, is_arc=False)


def _split_size(data: bytes) -> tuple[int, bytes]:
    """The number of vertices, or -1 if it is cut off; and the rest."""
    # The highest value of six bits, once or twice, announces a longer number.
    if data.startswith(b"??"):
        start, stop = 2, 8
    elif data.startswith(b"?"):
        start, stop = 1, 4
    else:
        start, stop = 0, 1
    if len(data) < stop:
        return -1, b""
    n = 0
    for digit in data[start:stop]:
        n = 64 * n + digit
    return n, data[stop:]


def _length_for(n: int) -> int:
    n_pairs = n * (n - 1) // 2
    return (n_pairs + 5) // 6


@lru_cache(_LARGEST_DENSE)
def _bit_of_each_cell(n: int) -> HostArray:
    """For each cell of the matrix, the place of its bit in the unpacked line.

    Each byte holds six cells after two zero bits, the first of which serves the diagonal.
    """
    places = np.arange(n * (n - 1) // 2)
    table = np.zeros((n, n), np.intp)
    byte, bit = np.divmod(places, 6)
    table[np.tril_indices(n, -1)] = 8 * byte + 2 + bit
    return table + table.T
