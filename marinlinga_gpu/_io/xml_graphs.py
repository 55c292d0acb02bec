"""GraphML and GEXF, streamed. Only the elements that make the graph are looked at."""

import re
from typing import Any
from xml.parsers import expat

import numpy as np

from .._errors import InvalidGraphError, line_error
from .._file_graph import FileGraph
from .._options import Options
from . import stamp
from .declared import DeclaredGraph
from .source import Source
from .text.names import PLAIN_INTEGER

_ENCODING = re.compile(rb"\s*+<\?xml[^>]{0,200}encoding=[\"']([\w-]++)")
# These hold other tools' data, in which any element may appear.
_OPAQUE = {"data", "default", "desc", "attvalues", "attributes", "meta"}
_USED_KEYS = ("link", "index", stamp.KEY, stamp.KIND_KEY)
_ENDS_MATTER = [name.encode() for name in ("graph", *_OPAQUE)]


def read_xml_graph(source: Source, options: Options) -> FileGraph:
    declared = _ENCODING.match(source.head)
    if declared and not source.encoding and not declared[1].lower().startswith(b"utf"):
        source.encoding = declared[1].decode()
    reader = _XmlReader()
    is_start = True
    for block in source.blocks(any_length=True):
        if is_start:  # XML allows nothing before its declaration
            block = block.lstrip()
            is_start = not block
        reader.feed(block)
        reader.graph.require_room()
    reader.parser.Parse(b"", True)
    return reader.finish(options)


class _XmlReader:
    def __init__(self) -> None:
        self.graph = DeclaredGraph()
        self.parser = expat.ParserCreate("utf-8", intern=None)
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self._keys: dict[str, str] = {}  # the name of each attribute that we use, by its id
        self._directed: list[bool] = []  # for each graph that is open
        self._is_directed = self._is_gexf = self._is_in_edge = False
        self._graphs = self._depth_in_opaque = 0
        self._text: list[str] = []
        self._wanted: str | None = None
        self._stamp: dict[str, str] = {}
        self._indices: list[int] = []
        # Looked up once, as they are needed for each edge.
        self._number = self.graph.number
        self._add_end = self.graph.ends.append
        self._is_plain = self._has_entities = self._are_links_integers = False

    def feed(self, block: bytes) -> None:
        """End tags take a third of the time, and matter only to a few elements."""
        was_plain = self._is_plain
        self._is_plain = not any(word in block for word in _ENDS_MATTER)
        self._has_entities |= b"!" in block and b"<!ENTITY" in block
        is_idle = was_plain and self._is_plain and not (self._depth_in_opaque or self._has_entities)
        self.parser.EndElementHandler = None if is_idle else self._end
        self.parser.Parse(block)

    def finish(self, options: Options) -> FileGraph:
        if self._graphs != 1:
            raise InvalidGraphError(f"the file holds {self._graphs} graphs, not one")
        version = self._stamp.get(stamp.KEY, stamp.VERSION)
        kind = stamp.require_known(version, self._stamp.get(stamp.KIND_KEY))
        order = None
        if self._stamp and len(self._indices) == self.graph.n_edges:
            order = np.argsort(self._indices, kind="stable")
        return self.graph.finish(options, self._is_directed, order, kind)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth_in_opaque:
            self._depth_in_opaque += 1
            return
        if ":" in tag:
            _, _, tag = tag.rpartition(":")
        try:
            if tag == "edge":
                self._is_in_edge = True
                self._add_end(self._number[attributes["source"]])
                self._add_end(self._number[attributes["target"]])
                if len(attributes) > 2 or len(self._directed) > 1:
                    self._note_direction(attributes)
            elif tag in _OPAQUE:
                self._depth_in_opaque = 1
                self._wanted = self._keys.get(attributes.get("key", ""))
                if self._wanted:
                    self.parser.CharacterDataHandler = self._text.append
            elif tag == "node":
                self._is_in_edge = False
                label = attributes.get("label") if self._is_gexf else None
                self.graph.add_node(attributes["id"], label)
            else:
                self._start_other(tag, attributes)
        except KeyError as missing:
            raise line_error(
                self.parser.CurrentLineNumber, f"this {tag} has no {missing}"
            ) from None

    def _note_direction(self, attributes: dict[str, str]) -> None:
        said = attributes.get("type" if self._is_gexf else "directed")
        if said is None:
            is_arc = self._directed[-1]
        else:
            is_arc = said.strip() in ("true", "1", "directed")
        if is_arc != self._is_directed:
            self.graph.directions[self.graph.n_edges - 1] = is_arc

    def _start_other(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            default = attributes.get("defaultedgetype" if self._is_gexf else "edgedefault")
            if not self._directed:
                self._graphs += 1
                self._is_directed = default == "directed"
            if default is None:
                self._directed.append(self._is_directed)
            else:
                self._directed.append(default == "directed")
        elif tag == "gexf":
            self._is_gexf = True
        elif tag == "key" and attributes.get("attr.name") in _USED_KEYS:
            self._keys[attributes["id"]] = attributes["attr.name"]
            if attributes["attr.name"] == "link":
                self._are_links_integers = attributes.get("attr.type") == "long"
        elif tag == "hyperedge":
            raise line_error(self.parser.CurrentLineNumber, "a hyperedge has no place in a graph")

    def _end(self, tag: str) -> None:
        if self._depth_in_opaque:
            self._depth_in_opaque -= 1
            if self._wanted and not self._depth_in_opaque:
                self._take_text("".join(self._text))
        elif tag == "graph" or tag.endswith(":graph"):
            self._directed.pop()

    def _take_text(self, text: str) -> None:
        handlers: Any = self.parser
        handlers.CharacterDataHandler = None
        self._text.clear()
        if self._wanted in (stamp.KEY, stamp.KIND_KEY):
            self._stamp[self._wanted] = text.strip()
        elif self._is_in_edge and self._wanted == "link":
            is_integer = self._are_links_integers and PLAIN_INTEGER.fullmatch(text)
            self.graph.links[self.graph.n_edges - 1] = int(text) if is_integer else text
        elif self._is_in_edge and text.strip().isdecimal() and len(text) < 19:
            self._indices.append(int(text))
        self._wanted = None
