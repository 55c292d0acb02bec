"""The large arrays of a SciPy `.npz`: each on a thread of its own, and each checksum compared."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from isal import igzip_lib, isal_zlib

from ..._backends.choice import pays_to_compile
from ..._base.threads import run_together
from ..._graph import HostArray
from ..mapped import read_header, sparse_format, start_of_member
from . import NotPlain
from .matrices import Entries, general_matrix
from .values import Values

# A piece is still in the cache when its checksum is taken.
_PIECE_BYTES = 1 << 19
_INDEX_NAMES = {"csr": ("indices", "indptr"), "csc": ("indices", "indptr"), "coo": ("row", "col")}


def load_matrix(path: Path, file: IO[bytes], arrays: Any, may_forget: bool) -> Any:
    """What `load_npz` would give. `arrays` is `np.load(file)`, and `may_forget` as in `Values`."""
    import scipy.sparse

    format = sparse_format(arrays)
    if format not in _INDEX_NAMES or "coords" in arrays:
        raise NotPlain
    first, second, data = (_Vector(arrays.zip, name) for name in (*_INDEX_NAMES[format], "data"))
    shape = arrays["shape"]
    values = Values(data.length, data.dtype, int(shape[0]), may_forget)
    # A progress bar watches `file`, so that reads the member that takes longest.
    with path.open("rb") as second_file, path.open("rb") as third_file:
        first_indices, _, second_indices = run_together(
            partial(first.read_indices, file),
            partial(data.read_values, second_file, values),
            partial(second.read_indices, third_file),
        )
    # A matrix and an array of SciPy differ in the type that they give the indices.
    interface = "array" if arrays.get("_is_array") else "matrix"
    matrix_type = getattr(scipy.sparse, f"{format}_{interface}")
    if format != "coo":
        return matrix_type((values.as_array(), first_indices, second_indices), shape)
    matrix = matrix_type((values.as_array(), (first_indices, second_indices)), shape)
    n_rows, n_columns = matrix.shape
    if n_rows != n_columns or not pays_to_compile(matrix.nnz):
        return matrix
    return general_matrix(Entries(matrix.row, matrix.col, matrix.data, n_rows))


class _Vector:
    """A member that holds one vector of real numbers, and nothing after it."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._member = archive.getinfo(f"{name}.npy")
        with archive.open(self._member) as stream:
            (self.length,), self.dtype = read_header(stream)
            self._header_bytes = stream.tell()
        size = self._header_bytes + self.length * self.dtype.itemsize
        is_usual = self.dtype.kind in "biuf" and self.dtype.isnative
        if not is_usual or size != self._member.file_size:
            raise NotPlain
        self._items_per_piece = _PIECE_BYTES // self.dtype.itemsize

    def read_indices(self, file: IO[bytes]) -> HostArray:
        indices = np.empty(self.length, self.dtype)
        content = self._open(file)
        for start in range(0, self.length, self._items_per_piece):
            content.fill(indices[start : start + self._items_per_piece])
        content.require_sound()
        return indices

    def read_values(self, file: IO[bytes], values: Values) -> None:
        buffer = np.empty(self._items_per_piece, self.dtype)
        content = self._open(file)
        for start in range(0, self.length, self._items_per_piece):
            piece = buffer[: self.length - start]
            content.fill(piece)
            values.add(piece)
        content.require_sound()

    def _open(self, file: IO[bytes]) -> "_MemberBytes":
        content = _MemberBytes(file, self._member)
        content.fill(np.empty(self._header_bytes, np.uint8))
        return content


class _MemberBytes:
    """The bytes of a member, stored or deflated. `zipfile` cannot be told to use `isal`."""

    def __init__(self, file: Any, member: zipfile.ZipInfo) -> None:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotPlain
        file.seek(start_of_member(file, member))
        self._file = file
        self._member = member
        self._is_stored = member.compress_type == zipfile.ZIP_STORED
        self._inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE)
        self._bytes_left = member.compress_size
        self._checksum = 0

    def fill(self, piece: HostArray) -> None:
        """Read the next bytes into the array."""
        target = piece.view(np.uint8)
        filled = 0
        while filled < len(target):
            filled += self._read_into(target[filled:])
        self._checksum = isal_zlib.crc32(target.data, self._checksum)

    def require_sound(self) -> None:
        """Give way unless the member ends here, with the checksum that the archive lists."""
        while not self._is_stored and not self._inflater.eof:
            if self._inflate(1):
                raise NotPlain
        if self._bytes_left or self._checksum != self._member.CRC:
            raise NotPlain

    def _read_into(self, target: HostArray) -> int:
        if self._is_stored:
            return self._counted(self._file.readinto(target))
        inflated = self._inflate(len(target))
        target[: len(inflated)] = np.frombuffer(inflated, np.uint8)
        return len(inflated)

    def _inflate(self, most: int) -> bytes:
        packed = b""
        if self._inflater.needs_input:
            packed = self._file.read(min(_PIECE_BYTES, self._bytes_left))
            self._counted(len(packed))
        return self._inflater.decompress(packed, most)

    def _counted(self, n_bytes: int) -> int:
        if not n_bytes:
            raise NotPlain
        self._bytes_left -= n_bytes
        return n_bytes
