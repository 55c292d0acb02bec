"""How much goes into one pack."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from .._backends.choice import resolve_name
from .._graph import Array, Backend

_Item = TypeVar("_Item")


class Room(NamedTuple):
    """The most work in one input that is packed, and in one pack. Work counts rows and entries."""

    of_input: int
    of_pack: int


# A pack reads its graphs twice, so it pays only while a call costs more than reading one. On the
# CPU, a pack fits in the cache.
_ROOM = {
    "numba": Room(1 << 12, 1 << 20),
    "numpy": Room(1 << 14, 1 << 18),
    "cupy": Room(1 << 16, 1 << 23),
}


def room_for(backend: Backend, is_on_device: bool = False) -> Room:
    return _ROOM[resolve_name(backend, is_on_device)]


def dense_work(n: int) -> int:
    return n + n * n // 4


def graphs_per_pack(stack: Array, backend: Backend) -> int:
    room = room_for(backend, is_on_device=not isinstance(stack, np.ndarray))
    work = dense_work(stack.shape[1])
    if 0 < work <= room.of_input:
        return room.of_pack // work
    return 1


def in_packs(shares: Iterable[tuple[float, _Item]], most: int) -> Iterator[list[_Item]]:
    """Lists of items whose shares add up to about 1. What came before an error is still given."""
    items: list[_Item] = []
    total = 0.0
    try:
        for share, item in shares:
            items.append(item)
            del item  # it may be large, and the next is yet to be loaded
            total += share
            if total >= 1 or len(items) >= most:
                yield items
                items = []
                total = 0.0
    except Exception:
        if items:
            yield items
        raise
    if items:
        yield items
