"""Map Pauli terms to free fermions, if their anticommutation graph is a line graph.

Each term then becomes a pair of Majorana modes, the endnodes of its edge in the root: two such
pairs anticommute exactly when they share one mode.
"""

import marinlinga_gpu as mg


def anticommute(first: str, second: str) -> bool:
    return sum(a != b and "I" not in (a, b) for a, b in zip(first, second, strict=True)) % 2 == 1


def solve(title: str, terms: list[str], k3: str = "star") -> None:
    print(f"{title}:")
    try:
        root = mg.invert([[anticommute(a, b) for b in terms] for a in terms], k3=k3)
    except mg.NotALineGraphError as refusal:
        culprits = ", ".join(terms[vertex] for vertex in refusal.witness)
        print(f"  no such map, because {culprits} form a {refusal.forbidden}")
        return
    for term, (a, b) in zip(terms, root.edges.tolist(), strict=True):
        print(f"  {term} -> modes {a}, {b}")


ising = ["ZII", "XXI", "IZI", "IXX", "IIZ"]
solve("Ising chain in a transverse field", ising)
solve("The same with a longitudinal field on its middle spin", [*ising, "IXI"])
# XYZ is a multiple of the identity, and so is the product around a triangle of modes. Around a
# star it is not, so the default root would miss that relation.
solve("One spin", ["X", "Y", "Z"], k3="triangle")
