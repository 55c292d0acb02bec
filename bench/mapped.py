"""Line graphs that do not fit in memory: through the command, by way of a file."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import marinlinga_gpu as mg
from marinlinga_gpu._base.machine import available_memory

from . import graphs
from .timing import Row, Settings, compare, seconds, verdict

_BYTES_PER_ENTRY, _DEGREE, _CAP = 5, 250, 1 << 30


def past_memory(settings: Settings) -> Iterator[Row]:
    """The files go where TMPDIR says, which must be a disk."""
    with tempfile.TemporaryDirectory() as folder:
        root, path, found = (Path(folder, name) for name in ("G.npy", "L.npz", "root.npz"))

        def build(entries: int, cap: int | None = None) -> float:
            links = entries // (2 * settings.size(_DEGREE, 5))
            nodes = 2 * links // settings.size(_DEGREE, 5)
            np.save(root, graphs.shuffled(graphs.random_graph(nodes, links)))
            return seconds(partial(_command, cap, "line-graph", root, "-o", path))

        def invert(cap: int | None = None) -> float:
            time = seconds(partial(_command, cap, "invert", path, "-o", found))
            if not np.array_equal(
                _by_lowest_link(np.load(root)), _by_lowest_link(np.load(found)["edges"])
            ):
                raise AssertionError("another root came back")
            return time

        row = {
            "line-graph, s": build(settings.size(4 * 10**8, 4000), _CAP),
            "invert, s": invert(_CAP),
        }
        yield {"name": f"{path.stat().st_size / 1e9:.1f} GB, under a cap of 1 GiB", **row}

        build(entries := settings.size(10**9, 4000))
        loaded = partial(mg.invert, mg.read(path))
        with patch("marinlinga_gpu._io.mapped.fits_in_memory", return_value=False):
            name, rounds = f"{entries:,} entries, mapped and cached", settings.size(3, 1)
            yield compare(name, lambda: mg.invert(mg.read(path)), "in memory", loaded, rounds, 1.3)
        del loaded
        path.unlink()

        size = settings.size(int(1.25 * available_memory()), 20_000)
        if shutil.disk_usage(folder).free > 1.1 * size:
            row = {"line-graph, s": build(size // _BYTES_PER_ENTRY)}
            row["reading it through, s"] = seconds(partial(_read_through, _uncached(path)))
            _uncached(path)
            row["invert, s"] = invert()
            is_met = row["invert, s"] <= 2 * row["reading it through, s"]
            yield {"name": f"{path.stat().st_size / 1e9:.1f} GB", **row, "target": verdict(is_met)}


def _command(cap: int | None, *arguments: str | Path) -> None:
    import resource  # which Windows lacks

    limit = partial(resource.setrlimit, resource.RLIMIT_DATA, (cap, cap)) if cap else None
    command = [sys.executable, "-m", "marinlinga_gpu", *arguments]
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL, preexec_fn=limit)


def _by_lowest_link(edges: graphs.Edges) -> graphs.Edges:
    """Each node is named by its lowest link and its degree, which no numbering changes."""
    lowest, degrees = np.full(edges.max() + 1, len(edges)), np.bincount(edges.ravel())
    np.minimum.at(lowest, edges, np.arange(len(edges))[:, None])
    return np.sort((lowest << 32 | degrees)[edges])


def _uncached(path: Path) -> Path:
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return path


def _read_through(path: Path) -> None:
    with path.open("rb", buffering=0) as file:
        buffer = bytearray(1 << 22)
        while file.readinto(buffer):
            pass
