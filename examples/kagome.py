"""The kagome lattice is the line graph of the honeycomb: each triangle becomes a node."""

from itertools import product

import networkx as nx

import marinlinga_gpu as mg

SIDE = 6  # unit cells along each direction of a torus

kagome = nx.Graph()
for x, y in product(range(SIDE), repeat=2):
    nx.add_cycle(kagome, [(x, y, "a"), (x, y, "b"), (x, y, "c")])
    nx.add_cycle(kagome, [(x, y, "a"), ((x - 1) % SIDE, y, "b"), (x, (y - 1) % SIDE, "c")])

honeycomb = mg.invert(kagome).to_networkx()
print(f"{len(kagome)} kagome sites are the bonds between {len(honeycomb)} honeycomb sites")
print(
    "degrees:", {degree for _, degree in honeycomb.degree}, "shortest cycle:", nx.girth(honeycomb)
)
