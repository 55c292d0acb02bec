"""A root whose links can move.

For a directed root, each row and each column is a link with one end. Rows lie on even nodes and
columns on odd ones, and node v meets node `v ^ 1`. So `flip` is 1 there, and otherwise 0.
"""

from typing import NamedTuple

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.jit import inlined, signed, step
from ..._graph import HostArray

ONE = 1 << 20  # the dearest edit; whole numbers make every sum exact
# The columns of `nodes` and of `chain`.
DEGREE, FIRST, OPTION = range(3)
NEXT, _BEFORE = range(2)
# The places in `facts`: what is sought, the prices, and the state of the search.
FLIP, HAS_PARALLELS = 0, 1
ADD, REMOVE = 2, 3
WORK, GAINED, HEAD, WAITING, NOTED, _FRESH, RANDOM = range(4, 11)
N_FACTS = 11


class Draft(NamedTuple):
    """The input, and a root that is being fitted to it.

    Joining two links costs `facts[ADD]`, and earns the bonus of their pair, if it is listed.

    Attributes:
        indptr, indices: The adjacencies.
        listed_indptr, listed_indices, bonuses: Each pair with a probability above 0. With no
            probabilities these are the adjacencies again, and all have one bonus.
        ends: Two nodes for each link, or `NONE`.
        chain: For each end, its neighbours in the list of its node.
        options: The nodes that one link's neighbours are at.
        queue, flags, journal: The links to visit, and those that moved; see `search.py`.
    """

    indptr: HostArray
    indices: HostArray
    listed_indptr: HostArray
    listed_indices: HostArray
    bonuses: HostArray
    ends: HostArray
    chain: HostArray
    nodes: HostArray
    options: HostArray
    queue: HostArray
    flags: HostArray
    journal: HostArray
    facts: HostArray


@inlined
def bonus_of(draft: Draft, entry: int) -> int:
    if len(draft.bonuses):
        return signed(draft.bonuses[uint64(entry)])
    return draft.facts[ADD] + draft.facts[REMOVE]


@inlined
def random_below(facts: HostArray, bound: int) -> int:
    """A linear congruence, so that one input always gives one result."""
    state = uint64(facts[RANDOM]) * uint64(6364136223846793005) + uint64(1442695040888963407)
    facts[RANDOM] = signed(state)
    fraction = state >> uint64(32)
    return signed((fraction * uint64(bound)) >> uint64(32))


@inlined
def ends_of(ends: HostArray, link: int) -> tuple[int, int]:
    return signed(ends[uint64(2 * link)]), signed(ends[uint64(2 * link + 1)])


@inlined
def is_at(ends: HostArray, link: int, node: int) -> bool:
    """Whether the link has an end at the node. It has no branch, as the answer is a coin toss."""
    first, second = ends_of(ends, link)
    return (node >= 0) & ((first == node) | (second == node))


@inlined
def meets(ends: HostArray, flip: int, link: int, other: int) -> bool:
    first, second = ends_of(ends, link)
    return is_at(ends, other, first ^ flip) | is_at(ends, other, second)


@step
def lift(draft: Draft, link: int) -> None:
    """Take a link out of the root."""
    for end in range(2 * link, 2 * link + 2):
        if draft.ends[end] != NONE:
            detach(draft, end)


@inlined
def detach(draft: Draft, end: int) -> None:
    chain, nodes = draft.chain, draft.nodes
    node = draft.ends[end]
    draft.ends[end] = NONE
    nodes[node, DEGREE] -= 1
    before, after = chain[end, _BEFORE], chain[end, NEXT]
    if before == NONE:
        nodes[node, FIRST] = after
    else:
        chain[before, NEXT] = after
    if after != NONE:
        chain[after, _BEFORE] = before


@inlined
def attach(draft: Draft, end: int, node: int) -> None:
    nodes, chain = draft.nodes, draft.chain
    draft.ends[end] = node
    if node == NONE:
        return
    chain[end, _BEFORE] = NONE
    chain[end, NEXT] = NONE
    if nodes[node, DEGREE]:
        after = nodes[node, FIRST]
        chain[end, NEXT] = after
        chain[after, _BEFORE] = end
    nodes[node, FIRST] = end
    nodes[node, DEGREE] += 1


@step
def fresh_node(draft: Draft, link: int) -> int:
    """A node with no links, for an end of this link.

    A third of the nodes are always free, so going round finds one soon.
    """
    nodes, flip = draft.nodes, draft.facts[FLIP]
    node = draft.facts[_FRESH]
    while nodes[node, DEGREE] or nodes[node ^ flip, DEGREE]:
        node += 1
        if node == len(nodes):
            node = 0
    draft.facts[_FRESH] = node
    if not flip:
        return node
    is_column = 2 * link >= len(draft.flags)
    return node - node % 2 + is_column
