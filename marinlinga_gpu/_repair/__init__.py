"""The root of a graph that is only nearly a line graph."""

from typing import Any

from .._errors import note
from .._gate import on_host
from .._gate.probabilities import remark_on_values
from .._gate.tensors import untraced
from .._graph import SIMPLE, Kind
from .._io.inputs import admit_as_read, as_read
from .._io.scored import as_it_was_read
from .._options import NO_PRICE, REPAIR, Options, Price, admit_price
from .._root import Repair
from .mending import repair_graph


class _Unsaid(int):
    """A default that can be told from the same number, given."""


_UNSAID_PRICE = _Unsaid(1)


@untraced
def repair(
    A: Any,
    *,
    kind: Kind = SIMPLE,
    probabilities: bool = False,
    remove_cost: Price = _UNSAID_PRICE,
    scores: bool = False,
    confidence: bool = False,
    prove: bool = True,
) -> Repair:
    """Add and remove few adjacencies, so that `A` has a root. Every vertex is kept.

    Finding the cheapest edits is NP-hard, so the result comes with a proven `lower_bound`. The work
    is sequential and near to linear, and runs compiled on the host, wherever `A` is.

    Args:
        A: Anything that `invert` takes.
        kind: "simple", "multigraph" or "directed".
        probabilities: Whether `A` is a matrix of values in [0, 1]. At the price r, a pair counts as
            adjacent above 1 / (1 + r), and editing it costs |r p - (1 - p)|. A file that was read
            with `probabilities=True` needs no such flag here.
        remove_cost: The price of removing an adjacency, where adding one costs 1: a positive
            number, `math.inf` to only add, or "auto" to choose it from the input. With
            probabilities, "auto" weighs each pair by its log-odds against the mean of all.
        scores: Whether `A` holds any real values, of which a higher one means more likely adjacent.
            Only their order counts, and what each is worth is fitted, so it takes no price. A
            sparse matrix may leave pairs out. A file that was read with it needs no flag here.
        confidence: Also find, for each link, the chance that it joins the right two nodes.
        prove: With False, skip the polishing and the proof, which under heavy noise take most of
            the time. There are then no witnesses, and the bound is 0.

    Returns:
        A `Repair`, with the root, the edits and their proof. One input always gives one result, and
        a true line graph gives the root that `invert` gives.

    Raises:
        InvalidGraphError: `A` is malformed, or the edits would not fit in memory.
        ValueError: The price is not positive, or the options do not go together.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> mended = mg.repair(claw)
        >>> mended.cost, mended.lower_bound, mended.witnesses
        (1, 1, [(0, 1, 2, 3)])
        >>> mg.repair(claw, remove_cost=0.5)
        Repair(0 added, 1 removed, cost=0.5, lower_bound=0.5, remove_cost=0.5)
    """
    options = Options(
        kind=kind,
        backend="numba",
        way_on=REPAIR,
        remove_cost=admit_price(remove_cost),
        probabilities=probabilities,
        scores=scores,
        confidence=confidence,
        prove=prove,
    )
    source = as_read(A, options.checked())
    options = as_it_was_read(source, options)
    if options.scores and remove_cost is not _UNSAID_PRICE:
        raise ValueError(NO_PRICE)
    graph = on_host(admit_as_read(source, options))
    if not options.is_scored:
        note(remark_on_values(source, graph))
    return repair_graph(graph, options)
