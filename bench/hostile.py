"""Whether any reader's time grows faster than its file: long runs of one thing, in each format."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import marinlinga_gpu as mg

from .timing import Row, Settings, seconds

UNITS = [*' \t\n\r,;"#%([{<1a-.\\&~', "a,", "a ", '""', "()", "--", "1 ", "# a\n", " [", "c\n"]
_FRAMES = {
    "a whole file": "@",
    "CSV": "a,b\n@\nb,c\n",
    "a CSV cell": "a,b\nb,c@x\n",
    "a first line": "x@y\n1 2\n2 3\n",
    "a table": ",a,b\na,0,1@\nb,1,0\n",
    "Matrix Market": "%%MatrixMarket matrix coordinate real general\n@\n2 2 1\n1 2 1@\n",
    "Pajek": "*Vertices 2\n1 @\n*Edges\n1 2@\n",
    "DIMACS": "p edge 2 1\n@e 1 2\n",
    "GML": "graph [ node [ id 1 @ ] ]",
    "GraphML": '<graphml><graph>@<node id="@"/></graph></graphml>',
    "JSON": '{"nodes": [], "edges": [@]}',
    "sparse6": ":A@",
}
_FACTOR, _NOISE_SECONDS, _TRIES = 4, 0.05, 3


def files(length: int) -> dict[str, bytes]:
    return {
        f"{unit!r} in {name}": frame.replace("@", unit * (length // len(unit))).encode()
        for name, frame in _FRAMES.items()
        for unit in UNITS
    }


def growth(settings: Settings) -> Iterator[Row]:
    """Four times the text may take eight times as long, where a square law would take sixteen."""
    length = settings.size(25_000, 10)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path, short, steep, long = Path(folder, "g"), files(length), [], {}
        for name, text in files(_FACTOR * length).items():
            for _ in range(_TRIES):  # a slow moment of the machine passes, and a square law stays
                allowed = 2 * _FACTOR * _seconds(path, short[name]) + _NOISE_SECONDS
                long[name] = _seconds(path, text)
                if long[name] <= allowed:
                    break
            else:
                steep.append(name)
    slowest = max(long, key=long.__getitem__)
    yield {
        "name": f"{len(long)} files with runs of {_FACTOR * length:,} characters",
        f"seconds for the slowest, {slowest},": long[slowest],
        "targets": f"MISSED for {', '.join(steep)}" if steep else "met",
    }


def _seconds(path: Path, content: bytes) -> float:
    def read() -> None:
        with suppress(mg.InvalidGraphError):
            mg.read(path)

    path.write_bytes(content)
    return min(seconds(read) for _ in range(2))
