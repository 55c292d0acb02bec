"""The cupy backend. Lines marked "wait" make the host wait for the device."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..._base.arrays import lowest_with_key
from ..._base.device import device_of, load_cupy, on_device, upload
from ..._gate import on_host
from ..._gate.pattern import canonical_pattern, pattern_of, seems_sorted
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import RULES, TRAITS, Array, BackendName, Graph, HostArray, Lam, Method, to_csr
from ..protocol import Engine
from . import entries
from .dense import compact_dense, compact_stack
from .lam import DeviceLam, survey, survey_canonical
from .runtime import launch, striding
from .search import LongChain, Search


class CupyEngine(Engine[DeviceLam]):
    name: BackendName = "cupy"

    def __init__(self, host_engine: Callable[[], Engine[Any]]) -> None:
        """`host_engine` gives the one that takes over a search that is too deep for a GPU."""
        self.xp = load_cupy()
        self._host_engine = host_engine

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        if graph.on_device:
            return on_device(device_of(graph.matrix))
        return on_device(self.xp.cuda.Device())

    def compact(self, graph: Graph, canonical: bool = False) -> DeviceLam:
        cp, matrix = self.xp, graph.matrix
        if isinstance(matrix, np.ndarray | cp.ndarray):
            return survey_canonical(cp, compact_dense(cp, graph))
        if not graph.on_device:
            lam = survey(cp, self._upload(pattern_of(graph, seems_sorted)))
            if isinstance(lam, DeviceLam):
                return lam
            return survey_canonical(cp, self._upload(canonical_pattern(graph)))
        are_columns_rows = not TRAITS[graph.kind].is_directed
        if matrix.format == "csr" or (matrix.format == "csc" and are_columns_rows):
            stored = entries.as_stored(cp, graph)
            if stored:
                return stored
        keys, _ = entries.canonical_entries(cp, graph)
        return survey_canonical(cp, entries.lam_of(cp, keys, matrix.shape[0]))

    def compact_stack(self, cells: Array) -> DeviceLam | None:
        rows = compact_stack(self.xp, cells)
        if rows is None:
            return None
        return survey_canonical(self.xp, rows)

    def mend(self, graph: Graph, lam: DeviceLam) -> DeviceLam:
        if self.is_mirrored(lam):
            return lam
        cp = self.xp
        rows = entries.rows_of(cp, lam.indptr, len(lam.indices))
        columns = lam.indices
        if not entries.lie_on_one_side(rows, columns):
            _refuse_on_host(graph, lam.to_host())
        both_sides = [entries.keys_of(cp, rows, columns), entries.keys_of(cp, columns, rows)]
        keys = cp.concatenate(both_sides)
        del both_sides  # make room for the sort
        keys.sort()  # wait
        return survey_canonical(cp, entries.lam_of(cp, keys, lam.n_links))

    def relabel(self, lam: DeviceLam) -> Array:
        try:
            return Search(self.xp, lam, every_row=True).order()
        except LongChain:
            return upload(self.xp, self._host_engine().relabel(lam.to_host()))

    def sweep(self, lam: DeviceLam, k3_triangle: bool) -> Array | None:
        if lam.is_lopsided:
            return None
        try:
            search = Search(self.xp, lam, every_row=False, k3_triangle=k3_triangle)
        except LongChain:
            edges = self._host_engine().sweep(lam.to_host(), k3_triangle)
            if edges is None:
                return None
            return upload(self.xp, edges)
        if not search.is_complete:
            return None
        return search.edges()

    def name_endnodes(self, lam: DeviceLam, k3_triangle: bool) -> Array:
        cp, n = self.xp, lam.n_links
        names = cp.empty((n, 2), cp.int32)
        long_links = cp.empty(n, cp.int32)
        n_long_links = cp.zeros(1, cp.int32)
        arguments = *lam.arguments, np.int32(k3_triangle), names, long_links, n_long_links
        launch(cp, "name_short", n, *arguments)
        launch(cp, "name_long", striding(len(lam.indices) // 2), *arguments)
        return names

    def number_nodes(self, names: Array) -> Array:
        cp, n = self.xp, len(names)
        counts = cp.empty(n, cp.int32)
        launch(cp, "count_named", n, names, np.int32(n), counts)
        launch(cp, "number_nodes", n, cp.cumsum(counts, dtype=cp.int32), np.int32(n), names)
        return names

    def quicker_method(self, graph: Graph) -> Method:
        return "local"

    def invert_parts(self, lam: DeviceLam, starts: HostArray, k3_triangle: bool) -> None:
        return None

    def verify(self, lam: DeviceLam, edges: Array) -> bool:
        verdict, _ = self._judge(lam, edges)
        misfit, meetings = verdict.tolist()  # wait
        return not misfit and 2 * meetings == len(lam.indices)

    def first_misfit(self, lam: DeviceLam, names: Array) -> int | None:
        verdict, degrees = self._judge(lam, names)
        launch(self.xp, "check_lengths", lam.n_links, *lam.arguments, names, degrees, verdict)
        misfit, _ = verdict.tolist()  # wait
        if not misfit:
            return None
        return lam.n_links - misfit  # the kernels count from the end, so that 0 can mean none

    def neighbours(self, lam: DeviceLam, link: int, most: int | None = None) -> HostArray:
        start, stop = lam.indptr[link : link + 2].tolist()  # wait
        return lam.indices[start:stop][:most].get()  # wait

    def induced(self, lam: DeviceLam, links: HostArray) -> HostArray:
        cp, count = self.xp, len(links)
        cells = cp.empty((count, count), cp.uint8)
        chosen = upload(cp, links.astype(np.int32))
        launch(cp, "induce", cells.size, *lam.arguments, chosen, np.int32(count), cells)
        return cells.get().view(bool)  # wait

    def download(self, array: Array) -> HostArray:
        return array.get()  # wait

    def rows(self, lam: DeviceLam) -> Lam:
        return Lam(lam.indptr, lam.indices)

    def hash_rows(self, lam: DeviceLam, salt: int, with_diagonal: bool) -> Array:
        hashes = self.xp.empty(lam.n_links, self.xp.uint64)
        offset = np.uint64(1 + (salt << 32))
        lam.for_rows(self.xp, "hash_rows", lam.n_links, offset, np.int32(with_diagonal), hashes)
        return hashes

    def lowest_with_hash(self, hashes: Array) -> Array:
        return lowest_with_key(self.xp, hashes)

    def restrict(self, lam: DeviceLam, kept: Array, places: Array) -> DeviceLam:
        cp, count = self.xp, len(kept)
        given = kept, np.int32(count), places
        lengths = cp.zeros(count + 1, cp.int32)
        lam.for_rows(cp, "count_kept", count, *given, lengths[1:])
        indptr = cp.cumsum(lengths, dtype=cp.int64)
        indices = cp.empty(int(indptr[-1]), cp.int32)  # wait
        lam.for_rows(cp, "copy_kept", count, *given, indptr, indices)
        return survey_canonical(cp, Lam(indptr, indices))

    def lowest_holders(self, lam: DeviceLam, chosen: Array) -> Array:
        holders = self.xp.full(lam.n_links, lam.n_links, self.xp.int32)
        lam.for_rows(self.xp, "note_holders", len(chosen), chosen, np.int32(len(chosen)), holders)
        return holders

    def has_stray(self, lam: DeviceLam, edges: Array, kind: str) -> Array:
        flags = self.xp.zeros(lam.n_links, self.xp.int32)
        lam.for_entries(self.xp, "flag_strays", edges, np.int32(RULES.index(kind)), flags)
        return flags != 0

    def is_mirrored(self, lam: DeviceLam) -> bool:
        if lam.is_lopsided:
            return False
        failed = self.xp.zeros(1, self.xp.uint64)
        lam.for_entries(self.xp, "check_mirrored", failed)
        return not failed.item()  # wait

    def _judge(self, lam: DeviceLam, edges: Array) -> tuple[Array, Array]:
        """The verdict of `kernels/checks.cu`, and the root's degrees."""
        cp, n = self.xp, lam.n_links
        verdict = cp.zeros(2, cp.uint64)
        degrees = cp.zeros(2 * n, cp.int32)
        launch(cp, "count_degrees", striding(n), edges, np.int32(n), degrees, verdict)
        lam.for_entries(cp, "check_endnodes", edges, verdict)
        return verdict, degrees

    def _upload(self, lam: Lam) -> Lam:
        return Lam(upload(self.xp, lam.indptr), upload(self.xp, lam.indices))


def _refuse_on_host(graph: Graph, rows: Lam) -> None:
    """Raise the host's error for a matrix that is not symmetric, so that all backends give the
    same.
    """
    if graph.matrix is None:
        graph = Graph(to_csr(rows))
    mirror_or_refuse(on_host(graph), rows)
