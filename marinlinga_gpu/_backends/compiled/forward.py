"""The loop that builds a line graph."""

from numpy import uint64

from ..._graph import HostArray
from .jit import compiled


@compiled
def fill_rows(
    edges: HostArray,
    node_starts: HostArray,
    node_links: HostArray,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Write each link's row as the merge of the sorted links at its two endnodes, less itself."""
    for link in range(first_link, last_link):
        a, b = edges[link, 0], edges[link, 1]
        left, left_end = node_starts[a], node_starts[a + 1]
        right, right_end = node_starts[b], node_starts[b + 1]
        entry = indptr[link]
        while left < left_end or right < right_end:
            if right == right_end or (
                left < left_end and node_links[uint64(left)] < node_links[uint64(right)]
            ):
                other = node_links[uint64(left)]
                left += 1
            else:
                other = node_links[uint64(right)]
                right += 1
            if other != link:
                indices[uint64(entry)] = other
                entry += 1
