"""Roussopoulos's algorithm (1973): split the edges into cliques, at most two to a vertex.

Each clique, or cell, is a node of the root. With hashed neighbour sets the time is linear in the
edges. The input is a list of neighbour sets, and may be disconnected.
"""

from collections.abc import Sequence, Set


def invert(neighbours: Sequence[Set[int]], check: bool = True) -> list[tuple[int, int]] | None:
    """The endnodes of each vertex, or None if there is no root.

    With `check=False` cells are not tested for being cliques, so the input must be a line graph.
    That is the work which the paper's MARINLINGA does, for a fair race.
    """
    cells: list[Set[int]] = []
    cells_of: list[list[int]] = [[] for _ in neighbours]
    for start in range(len(neighbours)):
        if cells_of[start]:
            continue
        cell: Set[int] | None = starting_cell(neighbours, start)
        waiting: list[int] = []
        while cell is not None:
            for vertex in cell:
                if len(cells_of[vertex]) == 2:
                    return None
                if check and not cell - neighbours[vertex] <= {vertex}:
                    return None
                cells_of[vertex].append(len(cells))
            cells.append(cell)
            waiting += cell
            cell = None
            while waiting and cell is None:
                vertex = waiting.pop()
                if len(cells_of[vertex]) == 1:
                    cell = (neighbours[vertex] - cells[cells_of[vertex][0]]) | {vertex}
    edges = [(a, b) for a, b in cells_of]
    if check and not covers_each_edge_once(neighbours, cells, edges):
        return None
    return in_order_of_appearance(edges)


def starting_cell(neighbours: Sequence[Set[int]], u: int) -> Set[int]:
    """A cell that holds `u`, found from the triangles on one of its edges."""
    if not neighbours[u]:
        return {u}
    v = min(neighbours[u])
    apexes = sorted(neighbours[u] & neighbours[v])
    if len(apexes) > 2:
        # All but at most one apex are in the cell, so two of any three are, and are adjacent.
        x, y, z = apexes[:3]
        inside = x if y in neighbours[x] or z in neighbours[x] else y
        return {u, v, inside} | (neighbours[inside] & set(apexes))
    odd = {x for x in apexes if is_odd(neighbours, u, v, x)}
    if not odd and len(apexes) == 2:
        # Two even triangles occur only where the root has four nodes, and then either will do.
        return {u, v, apexes[0]}
    return {u, v} | odd


def is_odd(neighbours: Sequence[Set[int]], u: int, v: int, x: int) -> bool:
    """Whether some vertex is adjacent to one or all three corners of the triangle."""
    return bool(neighbours[u] ^ neighbours[v] ^ neighbours[x])


def in_order_of_appearance(edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Number the nodes as the paper does, so that results can be compared directly."""
    number: dict[int, int] = {}
    ends = (
        (number.setdefault(a, len(number)), number.setdefault(b, len(number))) for a, b in edges
    )
    return [(a, b) if a < b else (b, a) for a, b in ends]


def covers_each_edge_once(
    neighbours: Sequence[Set[int]], cells: list[Set[int]], edges: list[tuple[int, int]]
) -> bool:
    return len(set(edges)) == len(edges) and all(
        len(cells[a]) + len(cells[b]) - 2 == len(near)
        for (a, b), near in zip(edges, neighbours, strict=True)
    )
