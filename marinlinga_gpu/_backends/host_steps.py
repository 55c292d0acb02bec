"""The steps that run on the host, whichever backend does the rest."""

from typing import Any

import numpy as np

from .._graph import HostArray

UNREACHED = 2**31 - 1


def finish_search(indptr: Any, indices: Any, queue: Any, parent: Any, head: int, tail: int) -> int:
    """Carry a breadth-first search on from `queue[head:tail]`, and return the new tail.

    `parent` holds, for each link, the place in the queue of the link that found it. This is plain
    enough to run interpreted, on memoryviews, as well as compiled.
    """
    while head < tail:
        link = queue[head]
        for entry in range(indptr[link], indptr[link + 1]):
            neighbour = indices[entry]
            if parent[neighbour] == UNREACHED:
                parent[neighbour] = head
                queue[tail] = neighbour
                tail += 1
        head += 1
    return tail


def sweep_compacted(order: HostArray, first_end: HostArray, opener: HostArray) -> HostArray:
    """Number the nodes in label order, and return each link's endnodes in the input's order.

    Args:
        order: For each label, its link.
        first_end: For each label, its first endnode: `2 * label + 1` stands for that label's
            second endnode, and `2 * label` for the first endnode of a component's link 1.
        opener: For each label, the label that first reaches its second endnode.
    """
    labels = np.arange(len(order), dtype=np.int32)
    opened = (opener == labels).astype(np.int32) + (first_end == 2 * labels)
    newest_node = np.cumsum(opened, dtype=np.int32) - 1
    edges = np.empty((len(order), 2), np.int32)
    edges[order, 0] = newest_node[first_end >> 1] - 1 + (first_end & 1)
    edges[order, 1] = newest_node[opener]
    return edges
