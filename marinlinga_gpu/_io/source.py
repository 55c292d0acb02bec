"""From a path to bytes, or to blocks of UTF-8 lines: standard input, packing and encodings."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np

from .._base.machine import require_memory
from .._errors import InvalidGraphError, line_error, note
from . import unpacking

# Formats and layouts are decided from this much. A file that is no longer needs no fast parser.
SAMPLE_BYTES = 1 << 17
_BLOCK_BYTES = 1 << 21
_COPIES_OF_A_LINE = 16
_MOST_LAYERS = 4
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class Source:
    """An open file, already unpacked.

    Attributes:
        name: What to call it in a message.
        head: The first bytes, which reading will give again.
        is_short: Whether those are all.
        suffix: The extension in lower case, less that of any packing.
        plain_path: The path, if it is a regular file that is not packed.
        can_restart: Whether the content can be read more than once.
        zipped_format: The format, if that is a kind of zip archive.
        encoding: The caller's choice, or what the first bytes show; None if they show nothing.
        was_decoded: Whether it has been read as text.
    """

    def __init__(self, stream: Any, name: str, plain_path: Path | None, is_live: bool) -> None:
        self.name = name
        self.suffix = unpacking.suffix_of(name)
        self.plain_path = plain_path
        self.can_restart = plain_path is not None
        self.zipped_format: str | None = None
        self.encoding: str | None = None
        self.was_decoded = False
        self.head = stream.readline(SAMPLE_BYTES) if is_live else stream.read(SAMPLE_BYTES)
        self.is_short = not is_live and len(self.head) < SAMPLE_BYTES
        self._is_live = is_live
        self._has_utf8 = False
        self._is_cp1252 = False
        self._rewindable: IO[bytes] | None = None
        self._unpacked = stream
        self.stream = stream
        if plain_path:
            stream.seek(0)
            self._rewindable = stream
        else:
            self.stream = unpacking.rejoined(self.head, stream)

    @cached_property
    def head_text(self) -> str:
        """The whole lines of the head, or the start of its only one."""
        text = self.head.decode(self.encoding or "utf-8", "replace").removeprefix("\ufeff")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if self.is_short or "\n" not in text:
            return text
        return text[: text.rfind("\n") + 1]

    def least_size(self) -> int:
        """The bytes of the content, as far as they are known without reading it."""
        if self.plain_path:
            return self.plain_path.stat().st_size
        return len(self.head)

    def restart(self) -> None:
        """Put `stream` back to the start of the content."""
        self._unpacked.seek(0)
        self.stream = self._unpacked

    def rewindable(self) -> IO[bytes]:
        """The content from its start, for a reader that seeks. A stream is held in memory."""
        if self._rewindable is None:
            self._rewindable = io.BytesIO()
            for chunk in iter(partial(self.stream.read, _BLOCK_BYTES), b""):
                require_memory(self._rewindable.tell() // 2, "holding the rest of the file")
                self._rewindable.write(chunk)
        self._rewindable.seek(0)
        return self._rewindable

    def text(self, bytes_per_character: int) -> str:
        """All the text, for a parser that will need that much memory."""
        blocks = []
        size = 0
        for block in self.blocks():
            size += len(block)
            require_memory(size * bytes_per_character, "reading the file")
            blocks.append(block)
        return b"".join(blocks).decode()

    def blocks(self, keep_line_ends: bool = False, any_length: bool = False) -> Iterator[bytes]:
        """Yield whole lines as UTF-8, in constant memory. The first block is a sample's size.

        With `any_length`, a very long line may be cut after a `>`.
        """
        self.was_decoded = True
        line = 1
        for block in _whole_lines(self._chunks(), any_length):
            if not block.isascii():
                block = self._as_utf8(block, line)
            if line == 1:
                block = block.removeprefix(codecs.BOM_UTF8)
            if b"\0" in block:
                raise InvalidGraphError("this is neither text nor a binary format that can be read")
            line += count_lines(block)
            if not keep_line_ends and b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield block.removesuffix(b"\x1a")

    def _chunks(self) -> Iterator[bytes]:
        """Yield the bytes, recoded to UTF-8 if they are known not to be. The last is empty."""
        if not self.encoding or codecs.lookup(self.encoding).name in ("utf-8", "utf-8-sig"):
            yield from self._raw_chunks()
            return
        decoder = codecs.getincrementaldecoder(self.encoding)()
        line = 1
        for chunk in self._raw_chunks():
            try:
                text = decoder.decode(chunk, final=not chunk).encode()
            except UnicodeError as error:
                line += chunk.count(b"\n", 0, getattr(error, "start", 0))
                raise _not_text(line, self.encoding) from None
            line += text.count(b"\n")
            yield text

    def _raw_chunks(self) -> Iterator[bytes]:
        read = self.stream.read1 if self._is_live else self.stream.read
        chunk = read(SAMPLE_BYTES)
        while chunk:
            yield chunk
            chunk = read(_BLOCK_BYTES)
        yield b""

    def _as_utf8(self, block: bytes, line: int) -> bytes:
        try:
            block.decode()
        except UnicodeDecodeError as error:
            line += block.count(b"\n", 0, error.start)
            text = block.decode("cp1252", "replace")
            is_partly_utf8 = self._has_utf8 or not block.decode("utf-8", "ignore").isascii()
            if self.encoding or is_partly_utf8 or "\ufffd" in text:
                raise _not_text(line, "utf-8") from None
            if not self._is_cp1252:
                assumed = "so Windows-1252 is assumed; --encoding names another"
                note(f"line {line} is not UTF-8, {assumed}")
            self._is_cp1252 = True
            return text.encode()
        if self._is_cp1252:
            raise _not_text(line, "Windows-1252")
        self._has_utf8 = True
        return block


@contextmanager
def open_source(
    path: str | os.PathLike[str], encoding: str | None, is_live: bool = False
) -> Iterator[tuple[Source, IO[bytes]]]:
    """The content, and the file that it comes from. A live source never waits for a second line."""
    with ExitStack() as stack:
        plain_path = None
        if path == "-":
            file = sys.stdin.buffer
        else:
            file = stack.enter_context(_open_file(Path(path)))
            if Path(path).is_file():
                plain_path = Path(path)
        name = Path(path).name
        if is_live:
            _widen_pipe(file)
        source = Source(file, name, plain_path, is_live and not plain_path)
        for _ in range(_MOST_LAYERS):
            content = unpacking.decompressed(source.head, source.stream, stack)
            if source.head.startswith(unpacking.ZIP_MAGIC):
                import zipfile

                archive = stack.enter_context(zipfile.ZipFile(source.rewindable()))
                source.zipped_format = unpacking.zipped_format(archive)
                if not source.zipped_format:
                    name, content = unpacking.only_member(archive, stack)
            if content is None:
                break
            is_in_plain_file = source.plain_path is not None
            source = Source(content, name, None, False)
            source.can_restart = is_in_plain_file
        source.name = name_of(path)
        source.encoding = encoding or _marked_encoding(source.head)
        yield source, file


def _open_file(path: Path) -> BinaryIO:
    if path.is_dir():  # of which Windows would say that permission is denied
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    return path.open("rb")


def name_of(path: str | os.PathLike[str]) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def _widen_pipe(file: IO[bytes]) -> None:
    """Enlarge a pipe, so that a fast producer fills blocks worth sharing among threads."""
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(file.fileno(), fcntl.F_SETPIPE_SZ, _BLOCK_BYTES // 2)


def count_lines(block: bytes) -> int:
    characters = np.frombuffer(block, np.uint8)  # which count several times quicker than bytes
    lines = int(np.count_nonzero(characters == ord("\n")))
    if b"\r" in block:
        lines += block.count(b"\r") - block.count(b"\r\n")
    return lines


def _whole_lines(chunks: Iterator[bytes], any_length: bool) -> Iterator[bytes]:
    begun: list[bytes] = []
    size = 0
    for chunk in chunks:
        cut = _end_of_last_line(chunk, any_length)
        if cut:
            yield b"".join([*begun, memoryview(chunk)[:cut]])
            begun, size = [], 0
        begun.append(chunk[cut:])
        size += len(chunk) - cut
        require_memory(_COPIES_OF_A_LINE * size, f"a line of over {size:,} bytes")
    if size:
        yield b"".join(begun)


def _end_of_last_line(chunk: bytes, any_length: bool) -> int:
    """Where the last whole line of the chunk ends, or 0 if no line ends in it."""
    last = chunk.rfind(b"\n")
    if last < 0:
        last = chunk.rfind(b"\r", 0, -1)  # a return at the very end may be half of a pair
    if last < 0 and any_length:
        last = chunk.rfind(b">")
    return last + 1


def _not_text(line: int, encoding: str | None) -> InvalidGraphError:
    return line_error(
        line, f"this is not {encoding} text; name the file's encoding with --encoding"
    )


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows as a zero beside each ASCII character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    fewer, more = sorted([even, odd])
    if more > len(head) / 4 and fewer <= len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
