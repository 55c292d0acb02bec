"""Estimates of what CuPy's own operations cost, from how CUB and Thrust do them."""

import numpy as np

from .device import OutOfMemoryError, emulation

SECTOR_BYTES, WARP = 32, 32
SIZE_BYTES = 8  # what comes down when a result's length depends on the data
_MOST_CUB_BINS, _HISTOGRAM_BLOCKS = 2_097_151, 324


def streamed(*arrays, launches=1):
    """Each array is read or written once, from end to end."""
    sizes = (array.nbytes for array in arrays if isinstance(array, np.ndarray | np.generic))
    emulation().work(launches, sum(-(-size // SECTOR_BYTES) for size in sizes))


def scattered(indices, item_size):
    """Items are visited through `indices`, a warp's worth at a time."""
    if emulation().checking in ("races", "traffic") and indices.size:
        sectors = indices.ravel().astype(np.int64) * item_size // SECTOR_BYTES
        by_warp = np.append(sectors, np.full(-len(sectors) % WARP, sectors[-1])).reshape(-1, WARP)
        by_warp.sort()
        emulation().work(sectors=len(by_warp) + np.count_nonzero(by_warp[:, 1:] != by_warp[:, :-1]))


def selected(mask):
    """A scan of the mask, whose total comes down."""
    places = np.empty(mask.shape, np.int32)
    streamed(mask, places, places, places, launches=3)
    emulation().allocate(places.nbytes)
    emulation().work(waits=1, bytes_to_host=SIZE_BYTES)


def sorted_by_radix(keys, payload_size=0):
    """A pass for each byte of the keys, into a second buffer. Thrust waits for the end."""
    size = keys.size * (keys.itemsize + payload_size)
    try:
        emulation().allocate(2 * size if payload_size else size)
    except OutOfMemoryError:
        raise MemoryError("std::bad_alloc") from None
    moved = keys.nbytes + 2 * keys.itemsize * size
    emulation().work(2 + keys.itemsize, moved // SECTOR_BYTES, waits=1)


def binned(values, bins):
    """CUB gives each block a histogram of its own."""
    if bins <= _MOST_CUB_BINS:
        emulation().allocate(min(-(-values.size // 4096), _HISTOGRAM_BLOCKS) * bins * 8)
    streamed(values, values, values, launches=6)
    scattered(values, 8)
    emulation().work(waits=2, bytes_to_host=2 * SIZE_BYTES)
