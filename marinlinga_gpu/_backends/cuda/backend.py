"""The cupy backend. Lines marked "wait" make the host wait for the device."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..._base.device import device_of, load_cupy, on_device, upload, with_cusparse
from ..._gate import on_host
from ..._gate.pattern import canonical_pattern, pattern_of, seems_sorted
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import DIRECTED, Array, BackendName, Graph, HostArray, Lam, to_csr
from ..choice import host_backend
from . import entries
from .dense import compact_dense, compact_stack
from .kinds import KindSteps
from .lam import DeviceLam, survey, survey_canonical
from .runtime import launch, striding
from .search import LongChain, Search


class CupyBackend(KindSteps):
    name: BackendName = "cupy"

    def __init__(self) -> None:
        self.xp = load_cupy()

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        return on_device(device_of(graph.matrix) if graph.on_device else self.xp.cuda.Device())

    def compact(self, graph: Graph) -> DeviceLam:
        cp, matrix = self.xp, graph.matrix
        if isinstance(matrix, np.ndarray | cp.ndarray):
            return survey_canonical(cp, compact_dense(cp, graph))
        if not graph.on_device:
            lam = survey(cp, self._upload(pattern_of(graph, seems_sorted)))
            if isinstance(lam, DeviceLam):
                return lam
            return survey_canonical(cp, self._upload(canonical_pattern(graph)))
        is_by_rows = matrix.format == "csr" or (matrix.format == "csc" and graph.kind != DIRECTED)
        if is_by_rows and (stored := entries.as_stored(cp, graph)):
            return stored
        keys = entries.canonical_entries(cp, graph)[0]
        return survey_canonical(cp, entries.lam_of(cp, keys, matrix.shape[0]))

    def compact_stack(self, cells: Array) -> DeviceLam | None:
        rows = compact_stack(self.xp, cells)
        return None if rows is None else survey_canonical(self.xp, rows)

    def mend(self, graph: Graph, lam: DeviceLam) -> DeviceLam:
        if self.is_mirrored(lam):
            return lam
        cp = self.xp
        sides = entries.rows_of(cp, lam.indptr, len(lam.indices)), lam.indices
        if not entries.is_one_sided(*sides):
            rows = lam.to_host()
            given = Graph(to_csr(rows)) if graph.matrix is None else on_host(graph)
            mirror_or_refuse(given, rows)  # refuses
        keys = cp.concatenate([entries.keys_of(cp, *sides), entries.keys_of(cp, *sides[::-1])])
        keys.sort()  # wait
        return survey_canonical(cp, entries.lam_of(cp, keys, lam.n_links))

    def relabel(self, lam: DeviceLam) -> Array:
        try:
            return Search(self.xp, lam, every_row=True).order()
        except LongChain:
            return upload(self.xp, host_backend().relabel(lam.to_host()))

    def sweep(self, lam: DeviceLam, k3_triangle: bool) -> Array | None:
        if lam.is_lopsided:
            return None
        try:
            search = Search(self.xp, lam, every_row=False, k3_triangle=k3_triangle)
        except LongChain:
            edges = host_backend().sweep(lam.to_host(), k3_triangle)
            return None if edges is None else upload(self.xp, edges)
        return search.edges() if search.is_complete else None

    def name_endnodes(self, lam: DeviceLam, k3_triangle: bool) -> Array:
        cp, n = self.xp, lam.n_links
        names, long_links = cp.empty((n, 2), cp.int32), cp.empty(n, cp.int32)
        arguments = *lam.arguments, np.int32(k3_triangle), names, long_links, cp.zeros(1, cp.int32)
        launch(cp, "name_short", n, *arguments)
        launch(cp, "name_long", striding(len(lam.indices) // 2), *arguments)
        return names

    def number_nodes(self, names: Array) -> Array:
        cp, n = self.xp, len(names)
        counts = cp.empty(n, cp.int32)
        launch(cp, "count_named", n, names, np.int32(n), counts)
        launch(cp, "number_nodes", n, cp.cumsum(counts, dtype=cp.int32), np.int32(n), names)
        return names

    def quicker_method(self, lam: DeviceLam) -> str:
        return "local"

    def invert_parts(self, lam: DeviceLam, starts: HostArray, k3_triangle: bool) -> None:
        return None

    def verify(self, lam: DeviceLam, edges: Array) -> bool:
        misfit, meetings = self._judge(lam, edges)[0].tolist()  # wait
        return not misfit and 2 * meetings == len(lam.indices)

    def first_misfit(self, lam: DeviceLam, names: Array) -> int | None:
        verdict, degrees = self._judge(lam, names)
        launch(self.xp, "check_lengths", lam.n_links, *lam.arguments, names, degrees, verdict)
        misfit, _ = verdict.tolist()  # wait
        return lam.n_links - misfit if misfit else None

    def neighbours(self, lam: DeviceLam, link: int, most: int | None = None) -> HostArray:
        start, stop = lam.indptr[link : link + 2].tolist()  # wait
        return lam.indices[start:stop][:most].get()  # wait

    def induced(self, lam: DeviceLam, links: HostArray) -> HostArray:
        cp, count = self.xp, len(links)
        cells, chosen = cp.empty((count, count), cp.uint8), upload(cp, links.astype(np.int32))
        launch(cp, "induce", cells.size, *lam.arguments, chosen, np.int32(count), cells)
        return cells.get().view(bool)  # wait

    def download(self, array: Array) -> HostArray:
        return array.get()  # wait

    def as_matrix(self, rows: Lam, values: Array) -> Any:
        shape = rows.n_links, rows.n_links
        with with_cusparse() as sparse:
            return sparse.csr_array((values, rows.indices, rows.indptr), shape=shape)  # wait

    def is_mirrored(self, lam: DeviceLam) -> bool:
        if lam.is_lopsided:
            return False
        failed = self.xp.zeros(1, self.xp.uint64)
        lam.for_entries(self.xp, "check_mirrored", failed)
        return not failed.item()  # wait

    def _judge(self, lam: DeviceLam, edges: Array) -> tuple[Array, Array]:
        """The verdict of `kernels/checks.cu`, and the root's degrees."""
        cp, n = self.xp, lam.n_links
        verdict, degrees = cp.zeros(2, cp.uint64), cp.zeros(2 * n, cp.int32)
        launch(cp, "count_degrees", striding(n), edges, np.int32(n), degrees, verdict)
        lam.for_entries(cp, "check_endnodes", edges, verdict)
        return verdict, degrees

    def _upload(self, lam: Lam) -> Lam:
        return Lam(*(upload(self.xp, array) for array in lam))
