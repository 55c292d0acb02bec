"""What a file says of its own edges: SNAP's and KONECT's comments, arrows, and our own stamp."""

import re

import numpy as np

from ..._errors import InvalidGraphError
from ..._graph import TRAITS, EdgeList, HostArray
from .. import stamp
from .header import Layout
from .table import Table

_DIRECTED = re.compile(r"^(# *+directed\b|% *+asym\b)", re.IGNORECASE | re.MULTILINE)
_UNDIRECTED = re.compile(r"^(# *+undirected\b|% *+sym\b)", re.IGNORECASE | re.MULTILINE)
_DECLARED_EDGES = re.compile(
    r"^# Nodes: \d+ Edges: (\d{1,18})\b|^% a?sym .*\n% (\d{1,18}) \d+ \d+", re.MULTILINE
)
_ONE_WAY = ("->", "-->", "\u2192")


def with_declarations(edges: EdgeList, table: Table, layout: Layout) -> EdgeList:
    """The edges with the kind and the direction that are declared. A wrong count is refused."""
    if re.match(r"% *+bip\b", table.preamble):
        raise InvalidGraphError(
            "the file is bipartite, and its two columns number different things"
        )
    _require_declared_count(table.preamble, edges.ids)
    header = layout.header or []
    if len(edges.ids) and header[3:4] == [stamp.KIND_KEY]:
        kind = stamp.require_known(stamp.WITH_KIND, table.rows[layout.start].cell(3))
        return edges._replace(kind=kind, is_arc=TRAITS[kind].is_directed)
    return edges._replace(is_arc=_says_directed(table))


def _says_directed(table: Table) -> bool | None:
    if _DIRECTED.search(table.preamble) or table.dialect.arrow in _ONE_WAY:
        return True
    if table.dialect.arrow or _UNDIRECTED.search(table.preamble):
        return False
    return None


def _require_declared_count(preamble: str, pairs: HostArray) -> None:
    declared = _DECLARED_EDGES.search(preamble)
    if not declared:
        return
    count = int(declared[1] or declared[2])
    loops = np.count_nonzero(pairs[:, 0] == pairs[:, 1])
    # The count may be of both directions, where the rows give each edge once.
    both_ways = 2 * len(pairs)
    if len(pairs) < count and count not in (both_ways, both_ways - loops):
        raise InvalidGraphError(
            f"the file is truncated: a comment declares {count:,} edges, and it has "
            f"{len(pairs):,}; if they were removed on purpose, remove that comment too"
        )
