"""What the usual column names mean."""

import re
from collections.abc import Sequence

from tempclust_core.timescale.numbers import is_number

_ENDS = [
    ("older oldest earlier before", "younger youngest newer later after"),
    ("source src from sender origin", "target tgt trg dst dest destination to receiver recipient"),
    ("citing follower bait regulator caller tf", "cited followee followed prey callee target"),
    ("parent ego head subject", "child alter tail object"),
    ("quelle von absender origen fuente", "ziel nach empfänger cible destino"),
]
_WEAK_ENDS = [("u", "v"), ("i", "j"), ("start", "end"), ("left", "right"), ("first", "second")]
_SIDES = {"1": "2", "a": "b", "one": "two", "i": "j", "x": "y", "u": "v", "0": "1"}
_NODE = "node nodes id name label vertex gene protein symbol user person author paper member"
_ENTITY = _NODE + " actor interactor character item friend page article account seed seeds"
_ENTITY += " coauthor collaborator student partner contact neighbor neighbour employee manager"
_ENTITY += " company country city airport movie film product group organisation organization"
_TIME = "time times timestamp timestamps date dates datetime year created arrival arrived joined"
_TIME += " born birth published ts t day when start onset since datum zeit jahr fecha année epoch"
_NOT_TIME = "end last until stop updated modified duration zone elapsed travel spent"
_NOT_AN_END = "weight score column organism taxid species synonyms alias aliases alt type role"
_NOTES = "note notes comment comments description remark remarks"
_OTHER = "weight weights score count value type sign rating strength distance cost amount age"
_OTHER += " confidence interaction relation rank order cluster capacity length duration"


def words(header: str) -> list[str]:
    """
    >>> words("FromNodeId"), words("#protein_1")
    (['from', 'node', 'id'], ['protein', '1'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def has_word(header: str, vocabulary: str) -> bool:
    return not set(words(header)).isdisjoint(vocabulary.split())


def is_prose(cells: Sequence[str]) -> bool:
    return has_word(" ".join(cells), "of in the for network graph data dataset list edges")


def names_two_kinds(source: str, target: str) -> bool:
    things = "item movie product paper group event article film"
    return has_word(source, "user author actor person member") and has_word(target, things)


def names_time(header: str) -> bool:
    return has_word(header, _TIME) and not has_word(header, _NOT_TIME)


def names_node(header: str) -> bool:
    return has_word(header, _NODE) and not names_time(header)


def has_id(header: str) -> bool:
    return header.lower().endswith("id")


def names_other_number(header: str) -> bool:
    return has_word(header, _OTHER)


def names_value(header: str) -> bool:
    """Whether a header says plainly that its column holds no nodes."""
    return is_column_name(header) and not has_word(header, _ENTITY)


def is_column_name(cell: str) -> bool:
    """Whether a cell is made of nothing but the words that headers are made of."""
    vocabulary = f"{_ENTITY} {_TIME} {_OTHER} {_NOTES}".split()
    parts = set(words(cell)) - {"true", "of", "co", "with"}
    return len(cell) > 1 and bool(parts) and parts <= set(vocabulary)


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends of an edge or pair."""
    for sources, targets in _ENDS:
        source, target = _plainest(header, sources), _plainest(header, targets)
        if source is not None and target is not None and source != target:
            return source, target
    split = [() if is_number(cell) else tuple(words(cell)) for cell in header[:100]]
    for i, parts in enumerate(split):
        if len(parts) < 2 or names_time(header[i]) or has_word(header[i], _NOT_AN_END):
            continue
        for place, part in enumerate(parts):
            twin = (*parts[:place], _SIDES.get(part, ""), *parts[place + 1 :])
            if twin in split:
                return i, split.index(twin)
    for first, second in _WEAK_ENDS:
        if (first,) in split and (second,) in split:
            return split.index((first,)), split.index((second,))
    return None


def _plainest(header: Sequence[str], vocabulary: str) -> int | None:
    """The column with one of these words and the least else: 'source' before 'source type'."""
    matches = []
    for i, cell in enumerate(header[:100]):
        cell = re.sub(r"(?i)(?<=\w\w)(node)?(id|name)$|(?<=\w\w)node$", "", cell)
        if has_word(cell, vocabulary) and not names_time(cell):
            rest = set(words(cell)) - set(vocabulary.split()) - set(_ENTITY.split())
            if len(rest) < 2:
                matches.append((len(rest), i))
    return min(matches)[1] if matches else None
