"""The one name, and the one line of help, of each figure, method and rule.

A precision's name says what scores it, and what is scored. Shares are shown and typed in per cent;
only a growth model's own parameters, such as p, are plain numbers.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from tempclust_core import ordering


class Name(NamedTuple):
    label: str
    help: str

    @property
    def lower(self) -> str:
        """For the middle of a sentence, or an axis."""
        return self.label[0].lower() + self.label[1:]


Kind = Literal["expected", "true", "held-out"]
Scored = Literal["clusters", "pairs", "ranking"]

_SCORED = {
    "clusters": "Of the pairs of nodes that the clusters put in order",
    "pairs": "Of the pairs that are ordered one by one, before any clusters are formed",
    "ranking": "Of all pairs, in the whole ranking from oldest to youngest",
}
_KINDS = {
    "expected": "the share that should be right by the estimate's own account",
    "true": "the share that is right by the true times",
    "held-out": "the share that was right among known facts that the method was not shown",
}


def precision(kind: Kind, scored: Scored) -> Name:
    """
    >>> precision("true", "ranking").label
    'True precision (ranking)'
    """
    return Name(
        f"{kind.capitalize()} precision ({scored})",
        f"{_SCORED[scored]}: {_KINDS[kind]}.",
    )


EXPECTED_CLUSTERS, TRUE_CLUSTERS = precision("expected", "clusters"), precision("true", "clusters")
EXPECTED_PAIRS, TRUE_PAIRS = precision("expected", "pairs"), precision("true", "pairs")
EXPECTED_RANKING, TRUE_RANKING = precision("expected", "ranking"), precision("true", "ranking")
HELD_OUT = precision("held-out", "ranking")

DENSITY = Name("Density", "The share of all pairs of nodes that are put in order.")
THRESHOLD = Name(
    "Threshold", "An arrow is drawn only if at least this share of its pairs should be right."
)
CHANCE = Name("Chance that u came before v", "The paper calls it p_uv.")
FOUNDERS = Name(
    "Founding nodes",
    "The nodes that were there before growth began, which the paper calls the seed graph. Scores "
    "leave them out.",
)
FOUNDER = "founding node"
RANDOM_SEED = Name("Random seed", "A number that fixes the random draws, so that a result repeats.")

METHODS = {
    "auto": Name(
        "Automatic",
        "Takes the growth model's answer where the graph fits the model, and otherwise the ranker.",
    ),
    "learned": Name(
        "Ranker", "A Gaussian process on signs of age. It needs no model, and suits real networks."
    ),
    "gibbs": Name("Gibbs sampling", "Keeps a whole order, and moves one node at a time."),
    "exact": Name("Exact sum", "Adds up every order, so it takes only about 20 nodes."),
    "local-unif": Name(
        "Random peeling",
        "The paper's importance sampling. It removes nodes at random, and fails past a few dozen.",
    ),
    "high-prob": Name(
        "Guided peeling",
        "The same, but it removes likely youngest nodes, and fails a little later.",
    ),
    "known-pairs": Name("Known facts alone", "A yardstick that takes no notice of the graph."),
}
PARAMETERS = {
    "p": Name("p: edges kept", "The chance that a new node keeps each edge of the node it copies."),
    "r": Name("r: extra edges", "The mean number of edges that a new node makes to random nodes."),
    "m": Name("m: edges a node", "The number of edges that each new node brings."),
    "q": Name("q: chance of an edge", "The chance of a random edge between any two nodes."),
    "link": Name(
        "link: to the parent",
        "The chance that a copy is joined to the node that it copied. 0 is the paper's model.",
    ),
    "preference": Name(
        "preference for hubs", "A newcomer picks its parent at random at 0, and by degree at 1."
    ),
}
"""Of the growth models."""
RULES = {
    ordering.SURE_BINS: Name(
        "Bins and sure arrows",
        "Cuts the ranking into clusters of one size, and draws the arrows that pass the threshold.",
    ),
    ordering.CLUSTER_DAG: Name(
        "Branching clusters", "Leaves clusters side by side where it cannot tell which is older."
    ),
    ordering.SORT_BY_SUM: Name("Equal bins", "Cuts the ranking into clusters of one size."),
    ordering.THRESHOLD: Name("Sure pairs", "Peels the pairs above a threshold into a row."),
    "sort-by-degree": Name("By degree", "Takes nodes with more neighbours to be older."),
    "peel-by-degree": Name("Peeled by degree", "Removes the nodes of least degree, in rounds."),
    "sort-by-neighborhood": Name(
        "By neighbours", "Takes a node to be older than one whose neighbours it has too."
    ),
    "peel-by-neighborhood": Name(
        "Peeled by neighbours", "Removes the nodes whose neighbours another has too, in rounds."
    ),
    ordering.IP_PARTIAL_ORDER: Name("Best order", "No order of this density can expect more."),
    ordering.IP_CLUSTERS: Name("Best row of clusters", "No row of this density can expect more."),
    ordering.LP_PARTIAL_ORDER: Name("Bound on any order", "The most that an order can expect."),
    ordering.LP_CLUSTERS: Name("Bound on any row", "The most that a row of clusters can expect."),
}


def plain(key: str) -> str:
    """The plain name of a method or rule alone, where room is short."""
    name = METHODS.get(key) or RULES.get(key)
    return name.label if name else key


def title(key: str) -> str:
    """A method or rule, with the name that the paper, links and flags give it.

    >>> title("local-unif"), title("something else")
    ('Random peeling (local-unif)', 'something else')
    """
    return key if plain(key) == key else f"{plain(key)} ({key})"


def explained(keys: Iterable[str]) -> str:
    """Methods or rules as a Markdown list."""
    return "\n".join(f"- **{plain(key)}.** {(METHODS | RULES)[key].help}" for key in keys)


def in_percent(label: str) -> str:
    """The label of a control in which a share is typed."""
    return f"{label} (%)"
