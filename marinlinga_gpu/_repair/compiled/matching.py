"""Which links two roots agree on."""

from ..._base.compiled.jit import compiled
from ..._graph import HostArray


@compiled
def note_matches(
    starts: HostArray,
    ends_by_node: HostArray,
    others: HostArray,
    degrees: HostArray,
    shared: HostArray,
    matches: HostArray,
) -> None:
    """Say for each end whether its node matches each of the nodes that it has in the other root.

    Two nodes match if they share more than half the links of each.

    Args:
        starts, ends_by_node: The ends at each node of one root, as in CSR.
        others: For each end, the nodes in the other root that it may stand for.
        degrees: Those of the other root.
        shared: Zeros for each node of the other root.
        matches: The result, in the shape of `others`.
    """
    for node in range(len(starts) - 1):
        own_ends = ends_by_node[starts[node] : starts[node + 1]]
        for end in own_ends:
            for side in range(others.shape[1]):
                shared[others[end, side]] += 1
        for end in own_ends:
            for side in range(others.shape[1]):
                other = others[end, side]
                matches[end, side] = 2 * shared[other] > max(len(own_ends), degrees[other])
        for end in own_ends:
            for side in range(others.shape[1]):
                shared[others[end, side]] = 0
