"""From a file to a verified root, against the best parser's reading alone; and writing."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import marinlinga_gpu as mg
from marinlinga_gpu._base.edges import edges_of

from . import graphs
from .timing import Row, Settings, compare, peak_bytes


def read_and_write(settings: Settings) -> Iterator[Row]:
    import igraph
    import pandas as pd

    def race(name: str, path: Path, peer_name: str, peer: Callable[..., Any], goal: float) -> Row:
        def ours() -> mg.RootGraph:
            return mg.invert(mg.read(path))

        root = ours()
        if mg.line_graph(root).nnz != matrix.nnz:
            raise AssertionError(f"{name} was misread")
        row = compare(name, ours, peer_name, partial(peer, str(path)), settings.size(5, 1), goal)
        return row | {"memory / file": peak_bytes(ours) / path.stat().st_size}

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        matrix = _line_graph(settings.size(500_000, 500))
        edges = graphs.shuffled(edges_of(matrix))
        frame = pd.DataFrame(edges, columns=["source", "target"])
        ("link_" + frame.astype(str)).to_csv(path, index=False)

        def read_and_number(path: str) -> None:
            frame = pd.read_csv(path)
            pd.factorize(pd.concat([frame["source"], frame["target"]]))

        name = f"CSV of {len(edges):,} edges, as names"
        yield race(name, path, "read_csv and factorize", read_and_number, 1.5)

        matrix = _line_graph(settings.size(50_000, 100))
        graph = igraph.Graph(matrix.shape[0], edges_of(matrix))
        for format in "GraphML", "GML", "Pajek":
            getattr(graph, f"write_{format.lower()}")(str(path))
            peer = getattr(igraph.Graph, f"Read_{format}")
            yield race(f"{format} of {graph.ecount():,} edges", path, "igraph", peer, 2)


def _line_graph(links: int) -> Any:
    return mg.line_graph(graphs.shuffled(graphs.random_graph(links // 4, links)))
