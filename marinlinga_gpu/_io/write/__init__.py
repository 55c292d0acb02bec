"""Writing a root or a line graph, in forms that other tools and our own readers open."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import BinaryIO

from .matrices import write_mtx, write_npz
from .node_link import write_graphml, write_json
from .result import Result
from .rows import write_csv

__all__ = ["WRITERS", "Result", "format_of"]

# Each refuses what it cannot hold before it writes anything.
WRITERS: dict[str, Callable[[Result, BinaryIO], None]] = {
    "csv": write_csv,
    "mtx": write_mtx,
    "npz": write_npz,
    "graphml": write_graphml,
    "json": write_json,
}


def format_of(path: Path, default: str, formats: Collection[str] = WRITERS) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in (*formats, "", "txt"):
        raise ValueError(f"cannot write {path}: end its name with .{', .'.join(formats)}")
    return suffix if suffix in formats else default
