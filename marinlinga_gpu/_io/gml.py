"""GML: nested lists of keys and values, streamed. Only the keys that make the graph are read."""

import html
import re

from .._errors import InvalidGraphError
from .declared import DeclaredGraph
from .file_graph import FileGraph
from .options import Options, line_error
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
_LONGEST_ITEM = 1 << 24


def read_gml(source: Source, options: Options) -> FileGraph:
    reader, rest, line = _Reader(), "", 1
    for block in source.blocks():
        text = rest + block.decode()
        end = reader.read(text, line)
        rest, line = text[end:], line + text.count("\n", 0, end)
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


class _Reader:
    def __init__(self) -> None:
        self.graph, self.graphs, self.is_directed = DeclaredGraph(), 0, False
        self.path: list[str] = []
        self._record: dict[str, str] = {}

    def read(self, text: str, line: int) -> int:
        """Take all the items that `text` starts with, and return where they end."""
        path, number, ends, end = self.path, self.graph.number, self.graph.ends, 0
        is_in_graph = path == ["graph"]
        for item in iter(_ITEM.scanner(text).match, None):  # type: ignore[attr-defined]
            source, target, key, value, close = item.groups()
            if source:
                if is_in_graph:
                    ends.extend((number[int(source)], number[int(target)]))
            elif value == "[":
                self.graphs += not path and key == "graph"
                path.append(key)
                is_in_graph = path == ["graph"]
            elif key in _USED and len(path) == 2:
                self._record.setdefault(key, value)
            elif key == "directed" and is_in_graph:
                self.is_directed = value.strip('"') != "0"
            elif close:
                fault = self._close_record() if len(path) == 2 else None
                if fault or not path:
                    place = line + text.count("\n", 0, item.end())
                    raise line_error(place, fault or "this ] closes nothing")
                path.pop()
                is_in_graph = path == ["graph"]
            end = item.end()
        return end

    def _close_record(self) -> str | None:
        """Add the node or edge that has ended, or say what it lacks."""
        (outer, kind), record, self._record = self.path, self._record, {}
        if outer != "graph" or kind not in ("node", "edge"):
            return None
        for key in ("id",) if kind == "node" else ("source", "target"):
            if key not in record:
                return f"this {kind} has no {key}"
        if kind == "node":
            self.graph.add_node(
                _id(record["id"]), _text(record["label"]) if "label" in record else None
            )
            return None
        if "link" in record:
            self.graph.links[self.graph.n_edges] = _text(record["link"])
        self.graph.add_edge(_id(record["source"]), _id(record["target"]))
        return None


def _id(value: str) -> int | str:
    return (
        int(value)
        if value.lstrip("+-").isdecimal() and len(value) < 99 and value[1:2] not in ("+", "-")
        else _text(value)
    )


def _text(value: str) -> str:
    value = value[1:-1] if value.startswith('"') else value
    return _ENTITY.sub(_unescaped, value) if "&" in value else value


def _unescaped(entity: re.Match[str]) -> str:
    # HTML would drop or change the control characters that NetworkX writes as numbers.
    if (digits := entity[0][2:-1]).isdecimal() and entity[0][1] == "#" and int(digits) < 0x110000:
        return chr(int(digits))
    return html.unescape(entity[0])
