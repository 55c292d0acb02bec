"""The files that a batch writes for an input: their names, and their checksums."""

import hashlib
import os
import re
from pathlib import Path

import xxhash

from ..arguments import ROOT_FORMATS
from .records import Record

WITNESS, MANY_GRAPHS, EDITS = "witness.json", "jsonl", "edits.csv"
ENDINGS = *ROOT_FORMATS, WITNESS, MANY_GRAPHS, EDITS
# The keys of a record that name a file.
FILE_KEYS = "result", "edits"
_NAME = re.compile(rf"[^/\0]*-[0-9a-f]{{12}}\.({'|'.join(map(re.escape, ENDINGS))})", re.DOTALL)
_BYTES_AT_ONCE = 1 << 18


def result_name(path: Path, ending: str) -> str:
    """The input's name, and a digest that keeps inputs of one name apart."""
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:12]
    name = os.fsencode(path.name)[:150].decode(errors="ignore")
    return f"{name}-{digest}.{ending}"


def ending_of(name: object) -> str | None:
    """The ending of a result's name; or None for any other, such as one that leads elsewhere."""
    found = _NAME.fullmatch(name) if isinstance(name, str) else None
    if not found or os.path.basename(found[0]) != name:
        return None
    return found[1]


def checksum_of(path: Path) -> str:
    """The file's XXH3, which catches accidents.

    With 128 bits, no two inputs of a batch will share one.
    """
    digest = xxhash.xxh3_128()
    buffer = memoryview(bytearray(_BYTES_AT_ONCE))
    with path.open("rb", buffering=0) as file:
        for size in iter(lambda: file.readinto(buffer), 0):
            digest.update(buffer[:size])
    return f"xxh128:{digest.hexdigest()}"


def facts_of(key: str, path: Path) -> Record:
    """What a record says of one of its files."""
    return {
        key: path.name,
        f"{key}_bytes": path.stat().st_size,
        f"{key}_checksum": checksum_of(path),
    }


def fault_in_files(record: Record, out: Path) -> str | None:
    """What is wrong with the record's files, if they are not as they were written."""
    for key in FILE_KEYS:
        if key not in record:
            continue
        if not ending_of(record[key]):
            return f"its record names {record[key]!r}, which is no result"
        if not (out / record[key]).is_file():
            return f"{record[key]} is missing"
        facts = facts_of(key, out / record[key])
        if any(record.get(name, value) != value for name, value in facts.items()):
            return f"{record[key]} has changed since it was written"
    return None
