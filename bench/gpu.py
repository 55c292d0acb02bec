"""The cupy backend phase by phase; and whole, as `marinlinga doctor --speed` times it."""

from collections.abc import Callable, Iterator
from typing import Any

from marinlinga_gpu._backends.choice import load_engine
from marinlinga_gpu._cli.doctor.samples import on_gpu
from marinlinga_gpu._cli.doctor.speed import median_ms, speeds
from marinlinga_gpu._gate import admit

from .cases import CASES, QUICK_SCALE
from .graphs import small_line_graphs
from .timing import Row, Settings


def phases(settings: Settings) -> Iterator[Row]:
    for case in CASES:
        host = case.matrix(QUICK_SCALE if settings.quick else 1)
        yield {"name": f"{case.name}, ms per phase"} | _each_phase(host)
        yield from _whole(case.name, host)
    yield from _whole("a stack of small graphs", small_line_graphs(settings.size(100_000, 50)))


def _whole(name: str, host: Any) -> Iterator[Row]:
    return ({"name": f"{name}, ms"} | row for row in speeds(host, ["numba", "cupy"]))


def _each_phase(host: Any) -> Row:
    engine, row = load_engine("cupy"), Row()

    def phase(name: str, work: Callable[[], Any]) -> Any:
        (result, _), row[name] = median_ms(lambda: (work(), engine.xp.cuda.Device().synchronize()))
        return result

    resident = phase("upload", lambda: on_gpu(host))
    lam = phase("compact", lambda: engine.compact(admit(resident)))
    edges = phase("sweep", lambda: engine.sweep(lam, False))
    phase("local", lambda: engine.number_nodes(engine.name_endnodes(lam, False)))
    phase("verify", lambda: engine.verify(lam, edges))
    phase("download", lambda: engine.download(edges))
    return row
