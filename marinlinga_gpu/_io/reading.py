"""How a file was read, for the user to check."""

from typing import NamedTuple


class Reading(NamedTuple):
    """What a reader chose. A `FileGraph` keeps it as a plain tuple, which any pickle can hold.

    Attributes:
        file: The name of the file, as it was given.
        format: Such as "an edge list" or "GraphML".
        variable: The array, sheet or key that was taken.
        columns: Those that were taken, by name or by position from 1.
    """

    file: str = "a file"
    format: str = "a graph"
    variable: str | None = None
    columns: tuple[str | int, ...] = ()

    def sentence(self, n_vertices: int, n_edges: int | None) -> str:
        counts = _count(n_vertices, "vertex", "vertices")
        if n_edges is not None:
            counts += f", {_count(n_edges, 'edge', 'edges')}"
        return f"read {self.file} as {self.format}{self._choices()}: {counts}"

    def _choices(self) -> str:
        choices = []
        if self.variable is not None:
            choices.append(self.variable)
        if self.columns:
            listed = ", ".join(str(column)[:40] for column in self.columns)
            are_positions = all(isinstance(column, int) for column in self.columns)
            choices.append(f"columns {listed}" if are_positions else listed)
        if not choices:
            return ""
        return f" ({'; '.join(choices)})"


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
