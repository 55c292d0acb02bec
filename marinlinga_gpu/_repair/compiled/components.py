"""The components of the input. SciPy takes ten times as long, and 25 bytes for each entry."""

from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray
from .draft import Draft


@compiled
def number_components(draft: Draft, labels: HostArray) -> None:
    """Label each link with its component, numbered from 0 in the order of their lowest links.

    Until the last loop, each label is a lower link of the same component, or the link itself.
    """
    for link in range(len(labels)):
        labels[link] = link
        lowest = link
        for entry in range(draft.indptr[link], draft.indptr[link + 1]):
            other = signed(draft.indices[entry])
            if other < link:
                others_lowest = _lowest_of(labels, other)
                labels[max(lowest, others_lowest)] = min(lowest, others_lowest)
                lowest = min(lowest, others_lowest)
    n_components = 0
    for link in range(len(labels)):
        if labels[link] == link:
            labels[link] = n_components
            n_components += 1
        else:
            labels[link] = labels[labels[link]]


@inlined
def _lowest_of(labels: HostArray, link: int) -> int:
    """The lowest link of its component so far. It halves the way there for the next search."""
    while labels[link] != link:
        labels[link] = labels[labels[link]]
        link = signed(labels[link])
    return link
