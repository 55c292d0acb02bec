"""The sizes and shapes that a graph may have."""

from .._errors import InvalidGraphError, TooLargeError
from .machine import require_memory

# Links and nodes are 32-bit, and a root has up to two nodes per link.
MAX_LINKS = 2**30 - 1
_BYTES_PER_LINK = 40


def require_room_for(n_vertices: int, bytes_each: int = _BYTES_PER_LINK) -> None:
    require_memory(n_vertices * bytes_each, f"a graph of {n_vertices:,} vertices")
    if n_vertices > MAX_LINKS:
        raise TooLargeError(f"{n_vertices:,} vertices are more than the limit of {MAX_LINKS:,}")


def require_square(shape: tuple[int, ...], hint: str = "") -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InvalidGraphError(f"the matrix is not square: its shape is {tuple(shape)}{hint}")
    require_room_for(int(shape[0]))
