"""Whether a few links have no root. A set of them is the bits of a word, and so is each row."""

from numpy import uint64

from ..._base.compiled.intrinsics import lowest_bit
from ..._base.compiled.jit import inlined, step
from ..._graph import HostArray
from .draft import FLIP, HAS_PARALLELS

MOST_MEMBERS = 8


@inlined
def has_bit(word: int, place: int) -> int:
    return (word >> place) & 1


@step
def has_no_root(facts: HostArray, all_rows: HostArray, kept: int, rows: HostArray) -> bool:
    """Whether the `kept` links alone have no root. `rows` is room for theirs."""
    if facts[HAS_PARALLELS]:
        kept = _without_twins(all_rows, kept)
    for link in range(MOST_MEMBERS):
        rows[link] = (all_rows[link] & kept) if has_bit(kept, link) else 0
    for link in range(MOST_MEMBERS):
        for other in range(link):
            if has_bit(rows[link], other) or not rows[link] & rows[other]:
                continue
            if facts[FLIP]:
                if rows[link] != rows[other]:  # rows overlap only if they are equal
                    return True
            elif _are_tips_of_a_fault(rows, link, other):
                return True
    return False


@inlined
def _without_twins(rows: HostArray, kept: int) -> int:
    for link in range(MOST_MEMBERS):
        if not has_bit(kept, link):
            continue
        for other in range(link):
            just_these = (1 << link) | (1 << other)
            differences = (rows[link] ^ rows[other]) & kept
            if has_bit(kept, other) and differences == just_these:
                kept ^= 1 << other
    return kept


@inlined
def _are_tips_of_a_fault(rows: HostArray, link: int, other: int) -> bool:
    """Whether two links are tips of a claw, or of a diamond whose triangles are both odd.

    That is van Rooij and Wilf's criterion.
    """
    near_either = rows[link] | rows[other] | (1 << link) | (1 << other)
    centres = rows[link] & rows[other]
    while centres:
        near_centre = rows[lowest_bit(uint64(centres))]
        centres &= centres - 1
        if near_centre & ~near_either:
            return True
        spines = centres & near_centre
        while spines:
            near_just_one = near_centre ^ rows[lowest_bit(uint64(spines))]
            spines &= spines - 1
            if near_just_one != rows[link] and near_just_one != rows[other]:
                return True
    return False
