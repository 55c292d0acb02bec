"""Finding a batch's inputs. docs/command.md has the rules for what is left out."""

import glob
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..._io import stamp
from ..._io.results import EDITS_HEADER
from ..messages import say
from .results import ENDINGS, ending_of, result_name
from .summary import SUMMARY_NAME

# A digest of digits alone may be a date.
_DATED_NAME = re.compile(r"-\d{12}\.[a-z.]+\Z")
_TEXT_STARTS = b"source,target,link", EDITS_HEADER.encode(), b'{"line": ', b'{"message": '
_RESULT_STARTS = *_TEXT_STARTS, b"PK", b"PAR1"


def find_inputs(
    given: list[Path], out: Path, include: list[str], exclude: list[str]
) -> dict[Path, Path]:
    """Each input once: its real path, and the path by which it was reached."""
    if Path("-") in given and not os.path.lexists("-"):
        raise ValueError("a batch cannot read standard input; save it as a file, and name that")
    tops = [top for pattern in given for top in _expanded(pattern)]
    named: dict[Path, Path] = {}
    found: dict[Path, Path] = {}
    seen: set[Path] = set()
    for top in tops:
        if os.path.isdir(top):
            for path in _files_under(top, out, seen):
                if _is_wanted(path.relative_to(top), path, include, exclude):
                    found.setdefault(_real(path), path)
        elif _is_wanted(Path(top.name), top, include, exclude):
            named[_real(top)] = top
            found.setdefault(_real(top), top)

    at_risk = {out / result_name(path, ending) for path in found for ending in ENDINGS}
    at_risk.add(out / SUMMARY_NAME)
    for real in at_risk.intersection(named):
        raise ValueError(f"{named[real]} is an input, but the batch may overwrite it; change --out")
    folders = {path.parent for path in found}
    results = {folder: _results_in(folder) for folder in folders}

    def is_result(path: Path) -> bool:
        if path in named:
            return False
        listed = results[path.parent]
        if path in at_risk or path.name in listed:
            return True
        return bool(listed) and _looks_like_result(path)

    inputs = {real: path for real, path in found.items() if not is_result(real)}
    if len(inputs) < len(found):
        say(f"note: left out {len(found) - len(inputs):,} files that a batch wrote")
    if not inputs:
        that_match = " that the patterns leave" if include or exclude else ""
        raise ValueError(f"there are no files in {', '.join(map(str, given))}{that_match}")
    return inputs


def _is_wanted(inside: Path, path: Path, include: list[str], exclude: list[str]) -> bool:
    """Whether the patterns leave a file. `inside` is its path within the folder that was given."""

    def matches(pattern: str) -> bool:
        return path.match(pattern) or any(folder.match(pattern) for folder in inside.parents[:-1])

    return not any(map(matches, exclude)) and (not include or any(map(matches, include)))


def _expanded(pattern: Path) -> list[Path]:
    """The paths that a pattern matches, as the shells of Windows do not expand it.

    A name that exists is no pattern.
    """
    if os.path.lexists(pattern):
        return [pattern]
    matches = sorted(glob.glob(str(pattern)))
    if not matches:
        return [pattern]
    return [Path(match) for match in matches]


def _real(path: Path | str) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises for a link to itself


def _files_under(top: Path, out: Path, seen: set[Path]) -> Iterator[Path]:
    """Yield the files in a folder and in all below it.

    Links are followed, to each folder once. A folder that cannot be read counts as a file.
    """
    unreadable: list[OSError] = []
    for folder, folders, files in os.walk(top, onerror=unreadable.append, followlinks=True):
        if _real(folder) in seen:
            folders.clear()
            continue
        seen.add(_real(folder))
        folders[:] = [name for name in _visible(folders) if _real(Path(folder, name)) != out]
        yield from (Path(folder, name) for name in _visible(files))
    yield from (Path(error.filename) for error in unreadable)


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))


def _results_in(folder: Path) -> set[str]:
    """The names of a batch's summary in this folder, and of the results that it lists."""
    names = set()
    summary = folder / SUMMARY_NAME
    if os.path.isfile(summary):
        with suppress(OSError, ValueError), summary.open("rb") as stream:
            for record in map(json.loads, stream):
                if not isinstance(record, dict) or stamp.KEY not in record:
                    break
                names |= {SUMMARY_NAME, str(record.get("result")), str(record.get("edits"))}
    return names


def _looks_like_result(path: Path) -> bool:
    """A result outlives its record, once its input is gone."""
    if ending_of(path.name) and not _DATED_NAME.search(path.name) and os.path.isfile(path):
        with suppress(OSError), path.open("rb") as stream:
            return stream.read(20).startswith(_RESULT_STARTS)
    return False
