"""Which of the arrays in one file is the graph."""

import re
from typing import Any, NamedTuple

import numpy as np

from .._errors import InvalidGraphError

_EDGES = re.compile(r"edge_?(index|list)|edges", re.IGNORECASE)
_FEATURES = re.compile(r"x|y|pos|.*(feat|attr|emb|coord).*", re.IGNORECASE)


class Choice(NamedTuple):
    name: str
    remark: str | None = None


def choose_variable(variables: dict[str, Any], wanted: str | None) -> Choice:
    """The one that was asked for; or else the only square matrix, or the only array of edges."""
    if wanted is not None:
        if wanted not in variables:
            raise _unclear(variables)
        return Choice(wanted)
    if len(variables) == 1:
        return Choice(*variables)
    squares = [name for name, value in variables.items() if _is_square(value)]
    lists = [name for name, value in variables.items() if may_be_edges(value)]
    named_lists = [name for name in lists if _EDGES.fullmatch(name)]
    if len(named_lists) == 1 and all(_are_features(name, variables[name]) for name in squares):
        return _among_rivals(named_lists[0], squares)
    if len(squares) == 1:
        return _among_rivals(squares[0], lists)
    raise _unclear(variables)


def _among_rivals(name: str, candidates: list[str]) -> Choice:
    rivals = [other for other in candidates if other != name]
    if not rivals:
        return Choice(name)
    return Choice(name, f"took {name} as the graph, and not {rivals[0]}; --variable names another")


def _is_square(value: Any) -> bool:
    return np.ndim(value) == 2 and value.shape[0] == value.shape[1] > 1


def may_be_edges(value: Any) -> bool:
    if not isinstance(value, np.ndarray) or value.ndim != 2 or 2 not in value.shape:
        return False
    if value.dtype.kind == "f":
        return bool((value == value.round()).all())
    return value.dtype.kind in "iuUS"


def _are_features(name: str, square: Any) -> bool:
    """Whether a square array is likely to be something else than an adjacency matrix.

    There may be as many features as nodes, as when each node's is its own number, one-hot.
    """
    return bool(_FEATURES.fullmatch(name) or _EDGES.fullmatch(name) or square.diagonal().any())


def _unclear(variables: dict[str, Any]) -> InvalidGraphError:
    names = ", ".join(variables) or "nothing"
    return InvalidGraphError(f"the file holds {names}; name the matrix with --variable")
