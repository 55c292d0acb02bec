"""The cupy backend. Lines marked "wait" make the host wait for the device."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..._device import device_of, load_cupy, on_device, upload
from ..._gate import on_host
from ..._gate.pattern import canonical_pattern, pattern_of
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import Array, Graph, HostArray, Lam
from . import entries
from .dense import compact_dense
from .lam import DeviceLam, survey, survey_canonical
from .runtime import launch, striding
from .search import LongChain, Search


class CupyBackend:
    name = "cupy"

    def __init__(self) -> None:
        self._cp = load_cupy()

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        return on_device(device_of(graph.matrix) if graph.on_device else self._cp.cuda.Device())

    def compact(self, graph: Graph) -> DeviceLam:
        cp, matrix = self._cp, graph.matrix
        if isinstance(matrix, np.ndarray | cp.ndarray):
            return survey_canonical(cp, compact_dense(cp, graph))
        if not graph.on_device:
            lam = survey(cp, self._upload(pattern_of(graph, accept=lambda lam: True)))
            if isinstance(lam, DeviceLam):
                return lam
            return survey_canonical(cp, self._upload(canonical_pattern(graph)))
        if matrix.format != "coo" and (stored := entries.as_stored(cp, graph)):
            return stored
        keys = entries.canonical_entries(cp, graph)[0]
        return survey_canonical(cp, entries.lam_of(cp, keys, matrix.shape[0]))

    def mend(self, graph: Graph, lam: DeviceLam) -> DeviceLam:
        if self.is_mirrored(lam):
            return lam
        cp = self._cp
        sides = entries.rows_of(cp, lam.indptr, len(lam.indices)), lam.indices
        if not entries.is_one_sided(*sides):
            mirror_or_refuse(on_host(graph), lam.to_host())  # refuses
        keys = cp.concatenate([entries.keys_of(cp, *sides), entries.keys_of(cp, *sides[::-1])])
        keys.sort()  # wait
        return survey_canonical(cp, entries.lam_of(cp, keys, lam.n_links))

    def relabel(self, lam: DeviceLam) -> Array:
        try:
            return Search(self._cp, lam, every_row=True).order()
        except LongChain:
            return upload(self._cp, _on_the_host().relabel(lam.to_host()))

    def sweep(self, lam: DeviceLam, k3_triangle: bool) -> Array | None:
        if lam.is_lopsided:
            return None
        try:
            search = Search(self._cp, lam, every_row=False, k3_triangle=k3_triangle)
        except LongChain:
            edges = _on_the_host().sweep(lam.to_host(), k3_triangle)
            return None if edges is None else upload(self._cp, edges)
        return search.edges() if search.is_complete else None

    def verify(self, lam: DeviceLam, edges: Array) -> bool:
        cp, n = self._cp, lam.n_links
        verdict, degrees = cp.zeros(2, cp.uint64), cp.zeros(2 * n, cp.int32)
        launch(cp, "count_degrees", striding(n), edges, np.int32(n), degrees, verdict)
        lam.for_entries(cp, "check_endnodes", edges, verdict)
        misfit, meetings = verdict.tolist()  # wait
        return not misfit and 2 * meetings == len(lam.indices)

    def download(self, array: Array) -> HostArray:
        return array.get()  # wait

    def to_host(self, lam: DeviceLam) -> Lam:
        return lam.to_host()

    def is_mirrored(self, lam: DeviceLam) -> bool:
        if lam.is_lopsided:
            return False
        failed = self._cp.zeros(1, self._cp.uint64)
        lam.for_entries(self._cp, "check_mirrored", failed)
        return not failed.item()  # wait

    def _upload(self, lam: Lam) -> Lam:
        return Lam(*(upload(self._cp, array) for array in lam))


def _on_the_host() -> Any:
    from ..compiled.backend import NumbaBackend

    return NumbaBackend()
