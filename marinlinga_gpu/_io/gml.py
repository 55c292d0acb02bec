"""GML: nested lists of keys and values, streamed. Only the keys that make the graph are read."""

import html
import re
import sys

from .._errors import InvalidGraphError, line_error
from .._file_graph import FileGraph
from .._options import Options
from .declared import DeclaredGraph
from .source import Source

_WORD = r'[^\s"\[\]]++'
# Nearly all of a large file is edges that hold just their ends and numbers, so those are one item.
_ITEM = re.compile(
    r"\s*+(?:edge\s*+\[\s*+source\s++(\d{1,18}+)\s++target\s++(\d{1,18}+)"
    r"(?:\s++(?!link\s|source\s|target\s)\w++\s++[-+.\w]++)*+\s*+\]"
    rf'|([^\W\d][^\s"\[\]]*+)\s*+(\[|"[^"]*+"|{_WORD})'
    r"|(\])|[#%].*+)"
)
_ENTITY = re.compile(r"&#?\w{1,32};")
_USED = {"id", "label", "source", "target", "link", "directed"}
_NEEDED = {"node": ("id",), "edge": ("source", "target")}
_INTEGER = re.compile(r"[+-]?\d++")
_LONGEST_ITEM = 1 << 24


def read_gml(source: Source, options: Options) -> FileGraph:
    reader = _GmlReader()
    rest = ""
    line = 1
    for block in source.blocks():
        text = rest + block.decode()
        end = reader.read(text, line)
        rest = text[end:]
        line += text.count("\n", 0, end)
        reader.graph.require_room()
        if len(rest) > _LONGEST_ITEM:
            break
    if rest.strip():
        line += rest.count("\n", 0, len(rest) - len(rest.lstrip()))
        raise line_error(line, f"the file is damaged or truncated at {rest.strip()[:40]!r}")
    if reader.path:
        raise InvalidGraphError("the file is damaged or truncated: a [ is never closed")
    if reader.graphs != 1:
        raise InvalidGraphError(f"the file holds {reader.graphs} graphs, not one")
    return reader.graph.finish(options, reader.is_directed)


class _GmlReader:
    def __init__(self) -> None:
        self.graph = DeclaredGraph()
        self.graphs = 0
        self.is_directed = False
        self.path: list[str] = []
        self._record: dict[str, str] = {}

    def read(self, text: str, line: int) -> int:
        """Take all the items that `text` starts with, and return where they end."""
        # Local names, as this loop runs for each edge.
        path, number, ends = self.path, self.graph.number, self.graph.ends
        end = 0
        is_in_graph = path == ["graph"]
        for item in iter(_ITEM.scanner(text).match, None):  # type: ignore[attr-defined]
            source, target, key, value, close = item.groups()
            if source:
                if is_in_graph:
                    ends.extend((number[int(source)], number[int(target)]))
            elif value == "[":
                if not path and key == "graph":
                    self.graphs += 1
                path.append(key)
                is_in_graph = path == ["graph"]
            elif key in _USED and len(path) == 2:
                self._record.setdefault(key, value)
            elif key == "directed" and is_in_graph:
                self.is_directed = value.strip('"') != "0"
            elif close:
                fault = self._close()
                if fault:
                    raise line_error(line + text.count("\n", 0, item.end()), fault)
                path.pop()
                is_in_graph = path == ["graph"]
            end = item.end()
        return end

    def _close(self) -> str | None:
        """Add any node or edge that has ended, or say what is wrong."""
        if not self.path:
            return "this ] closes nothing"
        if len(self.path) != 2:
            return None
        outer, kind = self.path
        record = self._record
        self._record = {}
        if outer != "graph" or kind not in _NEEDED:
            return None
        for key in _NEEDED[kind]:
            if key not in record:
                return f"this {kind} has no {key}"
        if kind == "node":
            label = _text(record["label"]) if "label" in record else None
            self.graph.add_node(_id(record["id"]), label)
            return None
        if "link" in record:
            self.graph.links[self.graph.n_edges] = _text(record["link"])
        self.graph.add_edge(_id(record["source"]), _id(record["target"]))
        return None


def _id(value: str) -> int | str:
    if len(value) < 99 and _INTEGER.fullmatch(value):
        return int(value)
    return _text(value)


def _text(value: str) -> str:
    if value.startswith('"'):
        value = value[1:-1]
    if "&" in value:
        value = _ENTITY.sub(_unescaped, value)
    return value


def _unescaped(found: re.Match[str]) -> str:
    entity = found[0]
    digits = entity[2:-1]
    # HTML would drop or change the control characters that NetworkX writes as numbers.
    if entity.startswith("&#") and digits.isdecimal() and int(digits) <= sys.maxunicode:
        return chr(int(digits))
    return html.unescape(entity)
