"""What the usual column names mean."""

import re
from collections.abc import Sequence

from tempclust_core.io.tables import lexicon
from tempclust_core.timescale.numbers import is_number

_NEO4J_END = re.compile(
    r"(?i)(?:\w*:|[~_])(start|end)(?:[_ ]node)?(?:[_ ]?id)?(?:\((.*)\))?"
    r"|(start|end)[ _.]?(?:node|vertex|id)(?:[ _.]?(?:element)?[ _]?id)?"
)
_VALUE_WORDS = {*f"{lexicon.TIME} {lexicon.OTHER} {lexicon.NOTES}".split()} - {"t"}
_ALL_WORDS = _VALUE_WORDS.union(
    *map(str.split, (lexicon.ENTITY, lexicon.PEOPLE, lexicon.OLDER, lexicon.YOUNGER))
)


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
    """
    >>> names_two_kinds("userId", "movieId"), names_two_kinds("user_id", "friend_id")
    (True, False)
    """
    neo4j = [_NEO4J_END.fullmatch(header) for header in (source, target)]
    if neo4j[0] and neo4j[1]:
        return neo4j[0][2] != neo4j[1][2]
    kinds = [
        {kind for kind in lexicon.KINDS if has_word(header, kind)} for header in (source, target)
    ]
    if all(kinds):
        return kinds[0].isdisjoint(kinds[1])
    if named_ends([source, target]) or arrow_meaning(source, target):
        return False
    stems = [set(words(re.sub(r"(?i)id$", "", header))) for header in (source, target)]
    related = stems[0] & stems[1] or has_word(
        " ".join(stems[0] | stems[1]), lexicon.ROLES + " node"
    )
    return has_id(source) and has_id(target) and all(stems) and not related


def arrow_meaning(source: str, target: str) -> str | None:
    """What an arrow from one column to the other means, if their names say that there is one.

    >>> arrow_meaning("citing", "cited"), arrow_meaning("paper", "cited_by")
    ('to-older', 'to-younger')
    """
    if step := youth(target) - youth(source):
        return "to-younger" if step > 0 else "to-older"
    one_way = any(
        has_word(source, tail) and has_word(target, head) for tail, head in lexicon.ONE_WAY
    )
    return "auto" if one_way or _neo4j_ends([source, target]) else None


def youth(header: str) -> int:
    """1 if a header names the younger of two nodes, -1 if the older, and else 0."""
    spoken = " ".join(words(re.sub(r"(?i)(?<=\w\w\w)id$", "", header)))
    if re.search(r"\b(cited|referenced|required) ?by\b", spoken):
        return 1
    if re.search(r"\b(invited|infected|advised) by\b|\bdepends on\b", spoken):
        return -1
    step = has_word(spoken, lexicon.YOUNGER) - has_word(spoken, lexicon.OLDER)
    return -step if has_word(spoken, "than of") else step


def _neo4j_ends(header: Sequence[str]) -> tuple[int, int] | None:
    found = [_NEO4J_END.fullmatch(cell) for cell in header[:100]]
    sides = [end and (end[1] or end[3]).lower() for end in found]
    return (sides.index("start"), sides.index("end")) if {"start", "end"} <= set(sides) else None


def names_time(header: str) -> bool:
    timed = has_word(header, lexicon.TIME) and not has_word(header, lexicon.NOT_TIME)
    return timed and not _NEO4J_END.fullmatch(header)


def names_weight(header: str) -> bool:
    named = has_word(header, lexicon.WEIGHTS) or header.lower() == "value"
    return named and not names_time(header)


def names_relative(header: str) -> bool:
    """Whether a header names a node by what it is to another, as 'friend' and 'father' do."""
    return has_word(header, f"{lexicon.ROLES} {lexicon.OLDER} {lexicon.YOUNGER}")


def stem(header: str) -> str:
    """What numbered columns share: 'friend' for 'Friend 2'."""
    return " ".join(word for word in words(header) if not word.isdecimal())


def names_attribute(header: str) -> bool:
    """Whether a header names something about a node, and no other node."""
    return has_word(header, lexicon.ATTRIBUTES) and not names_relative(header)


def names_node(header: str) -> bool:
    return has_word(header, lexicon.NODE) and not names_time(header)


def has_id(header: str) -> bool:
    return header.lower().endswith("id")


def names_other_number(header: str) -> bool:
    return has_word(header, lexicon.OTHER)


def names_value(header: str) -> bool:
    """Whether a header says plainly that its column holds no nodes."""
    return bool(words(header)) and _VALUE_WORDS.issuperset(words(header))


def is_column_name(cell: str) -> bool:
    """Whether a cell is made of nothing but the words that headers are made of."""
    parts = set(words(re.sub(r"^[a-z]\.", "", cell))) - {"true", "of", "co", "with", "by"}
    known = (word in _ALL_WORDS or word.removesuffix("s") in _ALL_WORDS for word in parts)
    return len(cell) > 1 and bool(parts) and all(known)


def names_ends_plainly(header: Sequence[str]) -> bool:
    """Columns such as 'address1' and 'address2' may be in any wide table, and say little."""
    ends = named_ends(header)
    if ends is None or max(ends) < 2 or tail_and_head(header):
        return ends is not None
    return has_word(header[ends[0]], lexicon.ENTITY)


def tail_and_head(header: Sequence[str]) -> tuple[int, int] | None:
    if ends := _neo4j_ends(header):
        return ends
    for sources, targets in lexicon.ENDS:
        source, target = _plainest(header, sources), _plainest(header, targets)
        if source is not None and target is not None and source != target:
            return source, target
    return None


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends of an edge or pair."""
    if ends := tail_and_head(header):
        return ends
    split = [() if is_number(cell) else tuple(words(cell)) for cell in header[:100]]
    for i, parts in enumerate(split):
        if len(parts) < 2 or names_time(header[i]) or has_word(header[i], lexicon.NOT_AN_END):
            continue
        for place, part in enumerate(parts):
            twin = (*parts[:place], lexicon.SIDES.get(part, ""), *parts[place + 1 :])
            if twin in split:
                return i, split.index(twin)
    for first, second in lexicon.WEAK_ENDS:
        if (first,) in split and (second,) in split:
            return split.index((first,)), split.index((second,))
    return None


def _plainest(header: Sequence[str], vocabulary: str) -> int | None:
    """The column with one of these words and the least else: 'source' before 'source type'."""
    matches = []
    for i, cell in enumerate(header[:100]):
        cell = re.sub(r"(?i)(?<=\w\w)(node)?(id|name)$|(?<=\w\w)node$", "", cell)
        if has_word(cell, vocabulary) and not names_time(cell):
            rest = set(words(cell)) - set(vocabulary.split()) - set(lexicon.ENTITY.split())
            if len(rest) < 2:
                matches.append((len(rest), i))
    return min(matches)[1] if matches else None
