"""Compressed files and archives of one file."""

import io
import re
from contextlib import ExitStack
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING, Any

from .._errors import InvalidGraphError

if TYPE_CHECKING:
    from zipfile import ZipFile

# By the module that reads each.
_COMPRESSED_STARTS = {
    "isal.igzip": re.compile(rb"\x1f\x8b"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
}
_PACKED_SUFFIX = re.compile(r"(\.(gz|bz2|xz|zip))+$")
_BESIDE_THE_DATA = re.compile(r"(^|/)(__macosx/|\.|(read_?me|licen[cs]e|copying|citation)[^/]*$)")
ZIP_MAGIC = b"PK\x03\x04"
# Zip archives that are a format of their own, by a member that each has.
_ZIPPED_FORMATS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsx", "content.xml": "xlsx"}


def suffix_of(name: str) -> str:
    return PurePosixPath(_PACKED_SUFFIX.sub("", name.lower())).suffix


def module_to_unpack(head: bytes) -> str | None:
    """The name of the module that reads a file with these first bytes: gzip, bzip2 or xz."""
    for module, start in _COMPRESSED_STARTS.items():
        if start.match(head):
            return module
    return None


def decompressed(head: bytes, stream: IO[bytes], stack: ExitStack) -> IO[bytes] | None:
    """The content, if these first bytes are those of a compressed file."""
    module = module_to_unpack(head)
    if module is None:
        return None
    return stack.enter_context(import_module(module).open(stream))


def zipped_format(archive: "ZipFile") -> str | None:
    """The format that this zip archive is a file of, unless it just holds one."""
    names = archive.namelist()
    if all(name.endswith(".npy") for name in names):
        return "npz"
    return next((format for member, format in _ZIPPED_FORMATS.items() if member in names), None)


def only_member(archive: "ZipFile", stack: ExitStack) -> tuple[str, IO[bytes]]:
    files = [name for name in archive.namelist() if not name.endswith("/")]
    data = [name for name in files if not _BESIDE_THE_DATA.search(name.lower())] or files
    if len(data) != 1:
        shown = ", ".join(data[:5])
        if len(data) > 5:
            shown += ", ..."
        raise InvalidGraphError(f"the zip archive holds {len(data)} files ({shown}); unpack it")
    if archive.getinfo(data[0]).flag_bits & 1:
        raise InvalidGraphError("the zip archive is encrypted; unpack it")
    return data[0], stack.enter_context(archive.open(data[0]))


def rejoined(head: bytes, rest: IO[bytes]) -> IO[bytes]:
    """A stream of the bytes that were read already, and then the rest. A pipe cannot be rewound."""
    return io.BufferedReader(_Rejoined(head, rest))


class _Rejoined(io.RawIOBase):
    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto1(buffer)
