"""Checking any result against its input, with no search for a root."""

import os
from typing import Any

from .._errors import InvalidGraphError, NotALineGraphError, VerificationError
from .._gate import admit
from .._gate.tensors import untraced
from .._graph import SIMPLE, Backend, Kind
from .._io.inputs import admit_as_read, as_read
from .._io.results import Edits, read_result
from .._io.scored import as_it_was_read
from .._options import Options
from .._root import Repair, RootGraph
from .proofs import check_refusal, kind_of_refusal
from .repairs import check_edits, edits_of
from .roots import as_root, check_root


@untraced
def verify(A: Any, result: Any, *, kind: Kind | None = None, backend: Backend = "auto") -> None:
    """Check that a result is right for `A`, without searching for the root of `A`.

    - A root is right if its line graph is `A`. For a line subgraph, only its own vertices count.
    - A repair is right if its edits lead from `A` to its root, its cost is theirs, and its
      witnesses hold and prove its lower bound. A file of edits holds no root, so when it is checked
      alone, the edited graph is inverted. A batch's root is taken with the edits beside it.
    - A refusal is right if its witness has no root.

    A file does not say that its root is that of a line subgraph. One that lacks vertices passes
    only if the first of those would not fit, which tells it from a file that has lost rows. A later
    part of `line_partition` need not pass that test, so check it before you store it.

    Args:
        A: Anything that `invert` takes.
        result: A `RootGraph`, a `Repair` or a `NotALineGraphError`; the path of a stored root,
            witness or list of edits; or an `(n, 2)` array from any tool, whose row i holds the two
            nodes of vertex i. If both sides have names, the vertices are matched by name.
        kind: As in `invert`. With None it is the result's own, or "simple" for an array.
        backend: As in `invert`.

    Returns:
        Nothing, if the result is right.

    Raises:
        VerificationError: The result is wrong. The message names a pair of vertices on which it
            differs from `A`, or the other cause.
        InvalidGraphError: `A` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        >>> mg.verify(path, [[10, 20], [20, 30], [30, 40]])
        >>> mg.verify(path, mg.invert(path))
    """
    claim = as_claim(result)
    if kind is None:
        kind = kind_of(claim)
    options = options_for(claim, Options(kind=kind, backend=backend).checked())
    check(as_read(A, options), claim, options)


Claim = RootGraph | Edits | NotALineGraphError


def options_for(claim: Claim, options: Options) -> Options:
    """These options, with the input's values kept if the claim is a repair that read them."""
    if isinstance(claim, Edits) and claim.is_weighed and not options.is_scored:
        has_price = claim.remove_cost is not None
        options = options._replace(probabilities=has_price, scores=not has_price)
    return options._replace(needs_values=options.is_scored)


def as_claim(result: Any) -> Claim:
    """Any result in one of its three forms. A stored one that cannot be read is a wrong one."""
    if isinstance(result, str | os.PathLike):
        try:
            return read_result(result)
        except InvalidGraphError as error:
            if isinstance(error, MemoryError | ImportError):
                raise
            raise VerificationError(f"the result cannot be read: {error}") from None
    if isinstance(result, Repair):
        return edits_of(result)
    if isinstance(result, RootGraph | NotALineGraphError):
        return result
    return as_root(result)


def kind_of(claim: Claim) -> Kind:
    if isinstance(claim, NotALineGraphError):
        return kind_of_refusal(claim)
    if isinstance(claim, Edits):
        return claim.root.kind if claim.root else claim.kind or SIMPLE
    return claim.kind


def check(source: Any, claim: Claim, options: Options) -> None:
    """Raise unless the claim holds for a source that is read already."""
    if isinstance(claim, RootGraph):
        check_root(admit(source, options.kind), claim, options.backend)
    elif isinstance(claim, NotALineGraphError):
        check_refusal(admit(source, options.kind), claim, options.backend)
    else:
        options = as_it_was_read(source, options)
        check_edits(admit_as_read(source, options), claim, options)
