"""GraphML and GEXF, streamed. Only the elements that make the graph are looked at."""

import re
from typing import Any
from xml.parsers import expat

import numpy as np

from .._errors import InvalidGraphError
from . import stamp
from .declared import DeclaredGraph
from .file_graph import FileGraph
from .options import Options, line_error
from .source import Source

_ENCODING = re.compile(rb"\s*+<\?xml[^>]{0,200}encoding=[\"']([\w-]++)")
# These hold other tools' data, in which any element may appear.
_OPAQUE = {"data", "default", "desc", "attvalues", "attributes", "meta"}


def read_xml_graph(source: Source, options: Options) -> FileGraph:
    declared = _ENCODING.match(source.head)
    if declared and not source.encoding and not declared[1].lower().startswith(b"utf"):
        source.encoding = declared[1].decode()
    reader, is_start = _Reader(), True
    for block in source.blocks(any_length=True):
        reader.parser.Parse(block.lstrip() if is_start else block)
        is_start = is_start and not block.strip()
        reader.graph.require_room()
    reader.parser.Parse(b"", True)
    return reader.finish(options)


class _Reader:
    def __init__(self) -> None:
        self.graph, self.parser = DeclaredGraph(), expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._keys: dict[str, str] = {}  # the name of each attribute that we use, by its id
        self._directed: list[bool] = []  # for each graph that is open
        self._is_directed = self._is_gexf = self._is_in_edge = False
        self._graphs = self._depth_in_opaque = 0
        self._text: list[str] = []
        self._wanted: str | None = None
        self._stamp: str | None = None
        self._indices: list[int] = []

    def finish(self, options: Options) -> FileGraph:
        if self._graphs != 1:
            raise InvalidGraphError(f"the file holds {self._graphs} graphs, not one")
        order = None
        if self._stamp is not None:
            stamp.require_known(self._stamp)
            if len(self._indices) == self.graph.n_edges:
                order = np.argsort(self._indices, kind="stable")
        return self.graph.finish(options, self._is_directed, order)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth_in_opaque:
            self._depth_in_opaque += 1
            return
        tag = tag.rpartition(":")[2] if ":" in tag else tag
        try:
            if tag == "edge":
                self._start_edge(attributes)
            elif tag in _OPAQUE:
                self._depth_in_opaque, self._wanted = 1, self._keys.get(attributes.get("key", ""))
                if self._wanted:
                    self.parser.CharacterDataHandler = self._text.append
            elif tag == "node":
                self._is_in_edge = False
                self.graph.add_node(
                    attributes["id"], attributes.get("label") if self._is_gexf else None
                )
            else:
                self._start_other(tag, attributes)
        except KeyError as missing:
            raise line_error(
                self.parser.CurrentLineNumber, f"this {tag} has no {missing}"
            ) from None

    def _start_edge(self, attributes: dict[str, str]) -> None:
        graph, self._is_in_edge = self.graph, True
        graph.ends.extend((graph.number[attributes["source"]], graph.number[attributes["target"]]))
        if len(attributes) > 2 or len(self._directed) > 1:
            said = attributes.get("type" if self._is_gexf else "directed")
            is_arc = (
                self._directed[-1] if said is None else said.strip() in ("true", "1", "directed")
            )
            if is_arc != self._is_directed:
                graph.directions[graph.n_edges - 1] = is_arc

    def _start_other(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            default = attributes.get("defaultedgetype" if self._is_gexf else "edgedefault")
            if not self._directed:
                self._graphs, self._is_directed = self._graphs + 1, default == "directed"
            self._directed.append(self._is_directed if default is None else default == "directed")
        elif tag == "gexf":
            self._is_gexf = True
        elif tag == "key" and (name := attributes.get("attr.name")) in ("link", "index", stamp.KEY):
            self._keys[attributes["id"]] = name or ""
        elif tag == "hyperedge":
            raise line_error(self.parser.CurrentLineNumber, "a hyperedge has no place in a graph")

    def _end(self, tag: str) -> None:
        if self._depth_in_opaque:
            self._depth_in_opaque -= 1
            if self._wanted and not self._depth_in_opaque:
                self._take_text("".join(self._text))
        elif tag[-1] == "h" and tag.rpartition(":")[2] == "graph":
            self._directed.pop()

    def _take_text(self, text: str) -> None:
        handlers: Any = self.parser
        handlers.CharacterDataHandler = None
        self._text.clear()
        if self._wanted == stamp.KEY:
            self._stamp = text.strip()
        elif self._is_in_edge and self._wanted == "link":
            self.graph.links[self.graph.n_edges - 1] = text
        elif self._is_in_edge and text.strip().isdecimal() and len(text) < 19:
            self._indices.append(int(text))
        self._wanted = None
