"""From a path to bytes or text: standard input, gzip, encodings and line ends."""

import codecs
import gzip
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .._errors import InvalidGraphError
from .._machine import require_memory
from .options import line_error, note

_HEAD_BYTES = 4096
_CHUNK_BYTES = 1 << 24
_COPIES_WHILE_PARSING = 8
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass
class Source:
    """An open file, already unzipped. Its stream can be read once.

    Attributes:
        head: The first bytes, which the stream will give again.
        suffix: The extension in lower case, less any `.gz`.
        plain_path: The path, if it is a regular file that is not zipped.
        encoding: The caller's choice, or what the first bytes show; None if they show nothing.
    """

    stream: IO[bytes]
    head: bytes
    suffix: str
    plain_path: Path | None
    encoding: str | None

    def head_text(self) -> str:
        return _unify_line_ends(self.head.decode(self.encoding or "utf-8", "replace"))

    def read_bytes(self) -> bytes:
        chunks: list[bytes] = []
        while chunk := self.stream.read(_CHUNK_BYTES):
            require_memory(_COPIES_WHILE_PARSING * _CHUNK_BYTES * len(chunks), "reading the file")
            chunks.append(chunk)
        return b"".join(chunks)

    def read_text(self) -> str:
        return self.decode(self.read_bytes())

    def decode(self, data: bytes) -> str:
        try:
            text = data.decode(self.encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            text = data.decode("cp1252", "replace")
            is_partly_utf8 = not data.decode("utf-8", "ignore").isascii()
            if self.encoding or is_partly_utf8 or "\ufffd" in text:
                advice = "name the file's encoding with --encoding"
                raise line_error(line, f"this is not {error.encoding} text; {advice}") from None
            note(f"line {line} is not UTF-8, so Windows-1252 is assumed; --encoding names another")
        if "\0" in text:
            raise InvalidGraphError("this is neither text nor a binary format that can be read")
        return _unify_line_ends(text).removeprefix("\ufeff").removesuffix("\x1a")

    def lines(self) -> Iterator[str]:
        """The lines of an ASCII format, in constant memory."""
        return io.TextIOWrapper(self.stream, self.encoding or "utf-8", "replace")


@contextmanager
def open_source(path: str | os.PathLike[str], encoding: str | None) -> Iterator[Source]:
    with ExitStack() as stack:
        file = Path(path)
        is_stdin = path == "-"
        head, stream = _peek(sys.stdin.buffer if is_stdin else stack.enter_context(file.open("rb")))
        plain_path = file if not is_stdin and file.is_file() else None
        if head.startswith(b"\x1f\x8b"):
            plain_path = None
            head, stream = _peek(stack.enter_context(gzip.GzipFile(fileobj=stream)))
        suffix = Path(file.name.lower().removesuffix(".gz")).suffix
        yield Source(stream, head, suffix, plain_path, encoding or _marked_encoding(head))


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows as a zero beside each ASCII character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unify_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _peek(stream: Any) -> tuple[bytes, IO[bytes]]:
    head = stream.read(_HEAD_BYTES)
    return head, io.BufferedReader(_Rejoined(head, stream))


class _Rejoined(io.RawIOBase):
    """Bytes that were already read, then the rest. A pipe cannot be rewound."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto1(buffer)
