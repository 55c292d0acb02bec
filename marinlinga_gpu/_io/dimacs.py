"""DIMACS: a line `p KIND n m`, and then edges as `e u v`, arcs as `a u v`, or PACE's bare `u v`."""

import re
from itertools import chain

import numpy as np

from .._base.limits import require_room_for
from .._errors import InvalidGraphError, note, require_count
from .._file_graph import FileGraph
from .._options import Options
from .file_graph import ListedGraph
from .source import Source
from .text.cells import Dialect, Splitter
from .text.numbered import read_numbered_pairs

_PROBLEM = re.compile(rb"^p[ \t]++(\w++)[ \t]++(\d{1,18})[ \t]++(\d{1,18})\b.*\n?", re.MULTILINE)
_FIRST_ROW = re.compile(rb"^[ \t]*+([ea](?=\s)|(?=\d))", re.MULTILINE)
# Comments, and the values, positions and parameters of vertices.
_IGNORED = ("c", "n", "v", "d", "x", "#", "%")


def read_dimacs(source: Source, options: Options) -> FileGraph:
    blocks = source.blocks()
    line = 1
    for block in blocks:
        problem = _PROBLEM.search(block)
        if problem:
            break
        line += block.count(b"\n")
    else:
        raise InvalidGraphError("the line `p edge n m` is missing")
    if problem[1] in (b"cnf", b"wcnf", b"sat"):
        raise InvalidGraphError("this DIMACS file holds a formula, not a graph")
    n, m = int(problem[2]), int(problem[3])
    require_room_for(n)
    line += block.count(b"\n", 0, problem.end())
    # The first row says whether they are edges or arcs. It may come after many comments.
    body = block[problem.end() :]
    while not _FIRST_ROW.search(body):
        more = next(blocks, None)
        if not more:
            break
        line += body.count(b"\n")
        body = more
    first = _FIRST_ROW.search(body)
    tag = first[1].decode() if first else ""
    splitter = Splitter(Dialect(comments=_IGNORED), line)
    pairs = read_numbered_pairs(chain([body], blocks), splitter, n, tag)
    if m == 2 * len(pairs) > 0:
        note(f"the file declares {m:,} edges and has half as many; taken to count both directions")
    elif 2 * m != len(pairs):  # or both may be listed
        require_count("edges", m, len(pairs))
    return ListedGraph(pairs, np.arange(1, n + 1), options, is_arc=tag == "a")
