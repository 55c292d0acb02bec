"""A root whose links can move, and the best place for one of them.

If `c` of a link's neighbours are at a node of degree `d`, an end there gains `2c - d` pairs. For a
directed root, each row and each column is a link with one end: rows lie on even nodes, columns on
odd ones, and node v meets node `v ^ 1`.
"""

from typing import NamedTuple

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.jit import inlined, signed, step
from ..._graph import HostArray

ONE = 1 << 20  # certainty, as whole numbers make every sum exact
# The columns of `nodes`, of `chain` and of `options`.
DEGREE, FIRST, _OPTION = range(3)
NEXT, _BEFORE = range(2)
_NODE, _GAIN, _SHARED, _RANK = range(4)
# The places in `facts`.
FLIP, HAS_PARALLELS, WORK, GAINED, HEAD, WAITING, NOTED, _FRESH, _RANDOM = range(9)
N_FACTS = 9
_FIRST_ENDS_TRIED, _RULED_OUT, _TIE_BITS = 3, 1 << 56, 4


class Draft(NamedTuple):
    """The input, and a root that is being fitted to it.

    Attributes:
        indptr, indices: The adjacencies.
        weighted_indptr, weighted_indices, weights: Each pair with a probability above 0, in parts
            of `ONE`. With no probabilities these are the adjacencies again, and no weights.
        ends: Two nodes for each link, or `NONE`.
        chain: For each end, its neighbours in the list of its node.
        options: The nodes that one link's neighbours are at.
        queue, flags, journal: The links to visit, and those that moved; see `search.py`.
    """

    indptr: HostArray
    indices: HostArray
    weighted_indptr: HostArray
    weighted_indices: HostArray
    weights: HostArray
    ends: HostArray
    chain: HostArray
    nodes: HostArray
    options: HostArray
    queue: HostArray
    flags: HostArray
    journal: HostArray
    facts: HostArray


@inlined
def random_below(facts: HostArray, bound: int) -> int:
    """A linear congruence, so that one input always gives one result."""
    state = uint64(facts[_RANDOM]) * uint64(6364136223846793005) + uint64(1442695040888963407)
    facts[_RANDOM] = signed(state)
    return signed((state >> uint64(32)) * uint64(bound) >> uint64(32))


@inlined
def ends_of(ends: HostArray, link: int) -> tuple[int, int]:
    return signed(ends[uint64(2 * link)]), signed(ends[uint64(2 * link + 1)])


@inlined
def is_at(ends: HostArray, link: int, node: int) -> bool:
    c, d = ends_of(ends, link)
    return (node >= 0) & ((c == node) | (d == node))


@inlined
def meets(ends: HostArray, flip: int, link: int, other: int) -> bool:
    a, b = ends_of(ends, link)
    return is_at(ends, other, a ^ flip) | is_at(ends, other, b)


@step
def lift(draft: Draft, link: int) -> None:
    """Take a link out of the root."""
    ends, chain, nodes = draft.ends, draft.chain, draft.nodes
    for end in range(2 * link, 2 * link + 2):
        node, before, after = ends[end], chain[end, _BEFORE], chain[end, NEXT]
        if node != NONE:
            ends[end] = NONE
            nodes[node, DEGREE] -= 1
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
    if node != NONE:
        after = nodes[node, FIRST] if nodes[node, DEGREE] else NONE
        chain[end, NEXT], chain[end, _BEFORE] = after, NONE
        if after != NONE:
            chain[after, _BEFORE] = end
        nodes[node, FIRST] = end
        nodes[node, DEGREE] += 1


@step
def gain_at(draft: Draft, link: int, a: int, b: int) -> int:
    """What a lifted link gains on these nodes, over meeting nothing."""
    ends, nodes, flip = draft.ends, draft.nodes, draft.facts[FLIP]
    met = signed(nodes[a ^ flip, DEGREE]) + (0 if flip else signed(nodes[b, DEGREE]))
    if draft.facts[HAS_PARALLELS]:
        near, far = (a, b) if nodes[a, DEGREE] < nodes[b, DEGREE] else (b, a)
        end = nodes[near, FIRST]
        draft.facts[WORK] += nodes[near, DEGREE]
        for _ in range(nodes[near, DEGREE]):
            met -= ends[end ^ 1] == far
            end = draft.chain[end, NEXT]
    gain = -ONE * met
    for entry in range(draft.weighted_indptr[link], draft.weighted_indptr[link + 1]):
        other = signed(draft.weighted_indices[entry])
        gain += 2 * _weight(draft, entry) * (is_at(ends, other, a ^ flip) | is_at(ends, other, b))
    return gain


@step
def settle(draft: Draft, link: int) -> bool:
    """Put a link in its best place, unless it has one that is as good. True if it moved."""
    (a, b), flip = ends_of(draft.ends, link), draft.facts[FLIP]
    lift(draft, link)
    now = 0 if a == NONE else gain_at(draft, link, a, b)
    gain, c, d = _best_place(draft, link, _list_options(draft, link))
    moves = a == NONE or gain > now
    if moves:
        draft.facts[GAINED] += gain - now
        a, b = c ^ flip if c != NONE else _fresh_node(draft, link), d
    attach(draft, 2 * link, a)
    attach(draft, 2 * link + 1, _fresh_node(draft, link) if b == NONE and not flip else b)
    return moves


@inlined
def _weight(draft: Draft, entry: int) -> int:
    return signed(draft.weights[uint64(entry)]) if len(draft.weights) else ONE


@step
def _fresh_node(draft: Draft, link: int) -> int:
    """A third of the nodes are always free, so going round finds one soon."""
    nodes, flip, node = draft.nodes, draft.facts[FLIP], draft.facts[_FRESH]
    while nodes[node, DEGREE] or nodes[node ^ flip, DEGREE]:
        node = node + 1 if node + 1 < len(nodes) else 0
    draft.facts[_FRESH] = node
    return node & ~flip | flip * (2 * link >= len(draft.flags))


@inlined
def _option_of(draft: Draft, node: int, count: int) -> int:
    """The node's place among the first `count` options, or `count`. Nothing needs clearing."""
    place = signed(draft.nodes[uint64(node), _OPTION])
    return place if place < count and draft.options[uint64(place), _NODE] == node else count


@inlined
def _list_options(draft: Draft, link: int) -> int:
    nodes, options, count = draft.nodes, draft.options, signed(0)
    start, stop = draft.weighted_indptr[link], draft.weighted_indptr[link + 1]
    draft.facts[WORK] += 8 + stop - start
    for entry in range(start, stop):
        for node in ends_of(draft.ends, signed(draft.weighted_indices[uint64(entry)])):
            if node != NONE:
                place = _option_of(draft, node, count)
                if place == count:
                    nodes[uint64(node), _OPTION], count = place, count + 1
                    options[uint64(place), _NODE] = node
                    options[uint64(place), _GAIN] = -ONE * signed(nodes[uint64(node), DEGREE])
                options[uint64(place), _GAIN] += 2 * _weight(draft, entry)
    for place in range(count):  # chance breaks ties
        tie = random_below(draft.facts, 1 << _TIE_BITS - 1)
        options[place, _RANK] = (options[place, _GAIN] << _TIE_BITS) + tie
    return count


@inlined
def _best_place(draft: Draft, link: int, count: int) -> tuple[int, int, int]:
    """The gain and the nodes, where `NONE` is a new one. Only the best few first ends are tried."""
    options, fresh = draft.options, signed(1 << _TIE_BITS - 2)
    best, a, b = 2 * fresh, signed(NONE), signed(NONE)
    for _ in range(1 if draft.facts[FLIP] else _FIRST_ENDS_TRIED):
        first, rank = signed(NONE), signed(-1)
        for place in range(count):
            if options[place, _RANK] > rank:
                first, rank = place, options[place, _RANK]
        if first == NONE or (rank + max(rank, fresh) <= best and not draft.facts[HAS_PARALLELS]):
            break
        options[first, _RANK] = -_RULED_OUT
        second, added = signed(NONE), fresh
        if not draft.facts[FLIP]:
            _note_shared(draft, link, options[first, _NODE], count)
            for place in range(count):
                more = options[place, _RANK] - (options[place, _SHARED] << _TIE_BITS)
                if more > added:
                    second, added = options[place, _NODE], more
        if rank + added > best:
            best, a, b = rank + added, options[first, _NODE], second
    return best >> _TIE_BITS, a, b


@inlined
def _note_shared(draft: Draft, link: int, node: int, count: int) -> None:
    """What each second end loses by the links that join it to `node`.

    In a multigraph they would count twice. In a simple root they rule it out.
    """
    options, ends, has_parallels = draft.options, draft.ends, draft.facts[HAS_PARALLELS]
    for place in range(count + 1):
        options[place, _SHARED] = 0
    end = draft.nodes[node, FIRST]
    while end != NONE:
        place = _option_of(draft, signed(ends[end ^ 1]), count)
        options[place, _SHARED] += -ONE if has_parallels else _RULED_OUT >> _TIE_BITS
        end = draft.chain[end, NEXT]
    start = draft.weighted_indptr[link]
    for entry in range(start, draft.weighted_indptr[link + 1] if has_parallels else start):
        c, d = ends_of(ends, signed(draft.weighted_indices[entry]))
        if node in (c, d):
            options[_option_of(draft, c + d - node, count), _SHARED] += 2 * _weight(draft, entry)
