"""Recover the clubs from who shares a club with whom.

If everyone is in at most two clubs, and no two people share two, then people are the edges of a
graph whose nodes are the clubs, and "shares a club with" is its line graph.
"""

from collections import defaultdict

import networkx as nx

import marinlinga_gpu as mg

shares_a_club = nx.Graph(
    {
        "ant": ["bee", "cat", "dog", "elk", "fox"],
        "bee": ["cat", "dog", "elk", "gnu", "hen"],
        "cat": ["dog"],
        "elk": ["fox", "gnu", "hen"],
        "gnu": ["hen"],
    }
)

root = mg.invert(shares_a_club)
members = defaultdict(list)
for member, clubs in zip(shares_a_club, root.edges.tolist(), strict=True):
    for club in clubs:
        members[club].append(member)

# A club of one stands for "no second club".
for club in sorted(sorted(names) for names in members.values() if len(names) > 1):
    print(", ".join(club))
