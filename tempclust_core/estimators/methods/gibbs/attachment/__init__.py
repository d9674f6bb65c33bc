"""Chains under preferential attachment.

Outside the seed each node arrives with exactly m edges, so no node can pass a neighbour. The state
has the order in which each node made its picks. A pick has the chance d / (T - D), for a target of
degree d, a total degree T, and degrees D already drawn. Each target's degree takes the same values
in every order, so only the denominators tell orders apart.

Within the seed all orders are equally likely. Erdos-Renyi growth is the case where that is all.
"""
