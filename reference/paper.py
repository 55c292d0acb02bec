"""MARINLINGA step by step, as in arXiv:1005.0943, with its three faults corrected.

Links and nodes count from 1, as in the paper, so row and column 0 of each table are unused. Only
the upper triangle of C is kept up to date. The input must be a connected line graph: like the
paper, this checks nothing.
"""

from collections.abc import Sequence

Table = list[list[int]]


def invert(lam: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
    """The endnodes of each link in the input's order, counted from 0."""
    size = len(lam)
    C = [[0] * (size + 1), *([0, *row] for row in lam)]
    original = list(range(-1, size))
    s1, s2, s3 = matrix_relabeling(C, original)
    first, second = sweep(C, initialization(C, s1, s2, s3), size)
    edges = [(0, 0)] * size
    for link in range(1, size + 1):
        edges[original[link]] = (first[link] - 1, second[link] - 1)
    return edges


def swap_label(C: Table, original: list[int], j: int, k: int) -> None:
    """SwapLabel: exchange links j < k. `original` remembers where each link came from."""
    for i in range(1, j):
        C[i][j], C[i][k] = C[i][k], C[i][j]
    for i in range(j + 1, k):
        C[j][i], C[i][k] = C[i][k], C[j][i]
    for i in range(k + 1, len(C)):
        C[j][i], C[k][i] = C[k][i], C[j][i]
    original[j], original[k] = original[k], original[j]


def group_label_swapping(C: Table, original: list[int], u: int, k: int, a: int, b: int) -> None:
    """GroupLabelSwapping: among links u + 1 to b, move the a neighbours of link k to the front."""
    X = [i for i in range(u + 1, a + u + 1) if C[k][i] == 0]
    Y = [i for i in range(a + u + 1, b + 1) if C[k][i] == 1]
    for x, y in zip(X, Y, strict=True):
        swap_label(C, original, x, y)


def matrix_relabeling(C: Table, original: list[int]) -> tuple[int, int, int]:
    """MatrixRelabeling: put C in breadth-first order, and return s1, s2 and s3."""
    size = len(C) - 1

    def gather_neighbours(k: int, after: int, last: int) -> int:
        if after >= last:
            return 0
        count = sum(C[k][after + 1 : last + 1])
        group_label_swapping(C, original, after, k, count, last)
        return count

    s1 = gather_neighbours(1, 1, size)
    s2 = gather_neighbours(2, 2, s1 + 1)
    s3 = gather_neighbours(3, 3, s2 + 2)
    labelled, k = s1 + 1, 2
    while labelled < size and k <= size:
        labelled += gather_neighbours(k, labelled, size)
        k += 1
    return s1, s2, s3


def initialization(C: Table, s1: int, s2: int, s3: int) -> list[int]:
    """Initialization: the first endnodes of links 2 to s1 + 1."""
    if s3 >= 1:
        start = [1] * (s3 + 2)
    elif s1 <= 1:
        start = []
    elif s1 == 2:
        start = initialization_2(C, s2)
    elif s1 == 3:
        start = initialization_3(C, s2)
    else:
        start = initialization_4(C, s2)
    return start + [2] * (s1 - len(start))


def initialization_2(C: Table, s2: int) -> list[int]:
    if s2 == 0:
        return [1, 2]
    # FAULT 1: the paper's pseudocode has the star and the triangle the wrong way round.
    # FAULT 2: its prose takes c24 = c34 = 1 for a triangle, but a star can have that too.
    return [1, 1] if is_star(C) or len(C) - 1 == 3 else [1, 2]


def initialization_3(C: Table, s2: int) -> list[int]:
    size = len(C) - 1
    if s2 == 0:
        return [1, 2, 2]
    if s2 == 1 and C[3][4] == 0:
        return [1, 1, 2]
    star, triangle = [1, 1, 2], [1, 2, 2] if s2 == 1 else [1, 2, 1]
    if size == 4 or C[2][5] != C[3][5]:
        return star
    if C[2][5] != C[4][5]:
        return triangle
    return star if size == 5 or C[2][6] != C[3][6] else triangle


def initialization_4(C: Table, s2: int) -> list[int]:
    if s2 >= 3:
        return [1, 2] + [1] * (s2 - 1)
    if s2 == 0 or (s2 == 1 and C[3][4] == C[3][5] == 1):
        return [1]
    if s2 == 1:
        return [1, 1]
    # FAULT 3: the paper takes c45 = 1 for a star, but a triangle can have that too.
    return [1, 1] if C[4][5] == 1 and is_star(C) else [1, 2, 1]


def is_star(C: Table) -> bool:
    """The correction: a link next to just one of links 1, 2 and 3 rules out a triangle."""
    return any(C[1][i] + C[2][i] + C[3][i] == 1 for i in range(4, len(C)))


def sweep(C: Table, initial: list[int], size: int) -> tuple[list[int], list[int]]:
    """The main loop: the two rows of the paper's matrix E."""
    first = [0, 1, *initial] + [0] * (size - 1 - len(initial))
    second = [0, 2] + [0] * (size - 1)
    nodes = 2
    for i in range(2, size + 1):
        if second[i] == 0:
            nodes += 1
            second[i] = nodes
            for j in range(i + 1, size + 1):
                if C[i][j] == 1:
                    if first[j] == 0:
                        first[j] = nodes
                    elif second[j] == 0 and first[i] != first[j]:
                        second[j] = nodes
    return first, second
