"""Working on a SciPy `.npz` where it is on disk, if it would not fit in memory."""

import mmap
import struct
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib.npyio import NpzFile

from .._base.machine import fits_in_memory
from .._errors import InvalidGraphError
from .._graph import HostArray

# The rest is left for the work on the matrix.
_MOST_OF_MEMORY = 0.5
_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends in the lengths of the name and the extra fields


def should_map(members: list[zipfile.ZipInfo]) -> bool:
    """A file that fits is loaded, since overwriting a mapped one kills the process."""
    large = [member for member in members if member.filename in ("data.npy", "indices.npy")]
    if len(large) != 2 or any(member.compress_type != zipfile.ZIP_STORED for member in large):
        return False
    size = sum(member.file_size for member in members)
    return not fits_in_memory(int(size / _MOST_OF_MEMORY))


def map_matrix(path: Path, archive: zipfile.ZipFile, arrays: NpzFile) -> Any:
    """CSR or CSC whose indices and values are the file's own bytes; or None for another format."""
    import scipy.sparse

    format = sparse_format(arrays)
    if format not in ("csr", "csc"):
        return None
    with path.open("rb") as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    # SciPy's constructor would read all the indices, and copy them to a type of its own choice.
    matrix_type = getattr(scipy.sparse, f"{format}_array")
    matrix = matrix_type(tuple(arrays["shape"].tolist()))
    matrix.indptr = arrays["indptr"]
    matrix.indices = _view(content, archive, "indices")
    matrix.data = _view(content, archive, "data")
    return matrix


def sparse_format(arrays: NpzFile) -> str:
    """The name that SciPy stored, such as "csr"."""
    format = arrays["format"].item()
    if isinstance(format, str):
        return format
    return format.decode()


def start_of_member(file: IO[bytes] | mmap.mmap, member: zipfile.ZipInfo) -> int:
    """The place in the archive where the member's own bytes start."""
    file.seek(member.header_offset)
    lengths = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    return member.header_offset + _LOCAL_HEADER.size + sum(lengths)


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """The shape and dtype of an array in NumPy's format."""
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    return shape, dtype


def _view(content: mmap.mmap, archive: zipfile.ZipFile, name: str) -> HostArray:
    member = archive.getinfo(f"{name}.npy")
    with archive.open(member) as stream:
        shape, dtype = read_header(stream)
        header = stream.tell()
    if len(shape) != 1 or header + shape[0] * dtype.itemsize > member.file_size:
        raise InvalidGraphError(f"the file is damaged: its {name} cannot have the shape {shape}")
    start = start_of_member(content, member) + header
    return np.frombuffer(content, dtype, shape[0], start)
