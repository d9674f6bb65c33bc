"""What a table's header and comments say about the kind of network."""

import re

from tempclust_core.errors import quote
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.table import Table

_DIRECTED = re.compile(r"(?i)(?<!not )(?<![\w-])directed\b(?!\W*(false|no|0)\b)")


def is_konect(table: Table) -> bool:
    return _konect_kind(table) in ("sym", "asym", "bip")


def is_bipartite(table: Table) -> bool:
    return _konect_kind(table) == "bip"


def _konect_kind(table: Table) -> str:
    first = next((comment for comment in table.comments if comment.startswith("%")), "")
    return "".join(headers.words(first)[:1])


def declared_arrows(table: Table, source: int, target: int) -> tuple[str | None, str]:
    """What an arrow likely means, and why. Only the file's words count, never the order of its
    ids: an undirected list that puts the smaller first would look perfectly directed."""
    header = (table.header or []) + [""] * (table.width + max(source, target))
    meaning = headers.arrow_meaning(header[source], header[target])
    columns = f"The columns are named {quote(header[source])} and {quote(header[target])}"
    if meaning in ("to-older", "to-younger"):
        return meaning, f"{columns}, so an arrow points to the {meaning[3:]} node."
    for i in table.filled_columns():
        values = {value.lower() for value in table.values(i)}
        flag = headers.words(header[i]) in (["directed"], ["is", "directed"])
        if i in (source, target) or not (flag or values <= {"directed", "undirected", "mutual"}):
            continue
        if values <= {"directed", "true", "yes", "1"}:
            return "auto", f"The column {quote(table.columns[i])} says that edges are directed."
        return None, ""
    comments = " ".join(table.comments)
    if re.search(r"(?i)undirected|unordered pair", comments):
        return None, ""
    if _konect_kind(table) == "asym" or _DIRECTED.search(comments):
        if re.search(r"(?i)\bcitations?\b", comments) and source < target:
            return "to-older", "A comment says that the edges are directed citations."
        return "auto", "A comment says that the edges are directed."
    return (meaning, f"{columns}, so an edge has a direction.") if meaning else (None, "")
