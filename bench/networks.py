"""Real networks, from the folder that `--networks` names."""

import warnings
from collections.abc import Iterator

import marinlinga_gpu as mg

from .graphs import Edges
from .timing import Settings

_FEWEST_EDGES = 500


def networks(settings: Settings) -> Iterator[tuple[str, Edges]]:
    """The name and edges of each file that holds a sizeable graph, less loops and directions."""
    for path in sorted(settings.networks.iterdir()) if settings.networks else ():
        try:
            with warnings.catch_warnings(action="ignore"):
                edges = mg.read(path, drop_loops=True, undirected=True).edges
        except (mg.InvalidGraphError, OSError):
            continue
        if len(edges) >= _FEWEST_EDGES:
            yield path.name, edges
