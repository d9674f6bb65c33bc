"""What the usual column names mean. The words are one kind of evidence, and never complete."""

import re
from collections.abc import Sequence
from functools import lru_cache

from tempclust_core.timescale.numbers import is_number

PARENTS = "father mother sire dam dad mum mom parents vater mutter père mère pere mere padre madre"
PARENTS += " pai mãe vader moeder ojciec matka otec отец мать 父 母 父亲 母亲"
ENDS = [
    ("older oldest earlier before", "younger youngest newer later after"),
    ("source src from sender origin", "target tgt trg dst dest destination to receiver recipient"),
    ("send sent writer", "receive received addressee"),
    ("citing citer referencing", "cited citee referenced"),
    ("follower bait regulator caller tf", "followee followed prey callee target"),
    ("ancestor predecessor advisor infector", "descendant successor advisee infectee"),
    ("parent ego head subject", "child alter tail object"),
    ("quelle von absender van afzender", "ziel nach an empfänger naar ontvanger"),
    ("origen origem origine fuente desde", "destino destinazione cible hasta hacia"),
    ("remitente remetente mittente expéditeur", "destinatario destinatário destinataire"),
]
OLDER = "older oldest old earlier before cited citee cites reference references referenced ref"
OLDER += " parent ancestor predecessor advisor mentor infector inviter dependency requires"
OLDER += f" dependencies prerequisite prerequisites teacher supervisor {PARENTS}"
YOUNGER = "younger youngest new newer later after citing citer referencing child descendant"
YOUNGER += " successor advisee mentee infectee invitee dependent children offspring pupil"
ONE_WAY = [
    ("sender absender", "receiver recipient empfänger"),
    ("follower", "followee followed"),
    ("caller", "callee"),
    ("regulator tf", "target"),
]
KINDS = (
    "user author actor person member customer client student employee director inventor reviewer"
    " editor developer player voter patient buyer witness",
    "item movie film product paper article book song track page post video game patent business"
    " repo repository course app anime recipe question charter document",
    "group event club company organisation organization board team community category tag artist",
    "gene protein",
    "disease pathway term",
    "drug compound chemical",
    "plant",
    "pollinator",
    "grave burial tomb site locality",
    "find artefact artifact ware taxon species",
)
ROLES = "friend follower followee source target from to other neighbor neighbour contact partner"
ROLES += " manager boss reply replied related similar linked mention mentioned retweeted next"
ROLES += " friends spouse recipient receiver addressee nominee"
ATTRIBUTES = "label labels name title description type group class category community cluster"
ATTRIBUTES += " degree size color colour gender sex country city department club x lat latitude"
WEAK_ENDS = [("u", "v"), ("i", "j"), ("start", "end"), ("left", "right"), ("first", "second")]
WEAK_ENDS += [("n", "m")]
SIDES = {"1": "2", "a": "b", "one": "two", "i": "j", "x": "y", "u": "v", "0": "1"}
NODE = "node nodes id name label vertex gene protein symbol user person author paper member"
ENTITY = NODE + " actor interactor character item friend page article account seed seeds"
ENTITY += " coauthor collaborator student partner contact neighbor neighbour employee manager"
ENTITY += " company country city airport movie film product group organisation organization"
ENTITY += " department " + " ".join(KINDS)
PEOPLE = "nom nombre nome naam имя persona personne autor auteur autore lehrer schüler maître élève"
PEOPLE += " maestro alumno allievo mestre aluno kind enfant fils hijo filho figlio freund amigo"
TIME = "time times timestamp timestamps date dates datetime year created arrival arrived joined"
TIME += " born birth published ts t day when start onset since datum zeit jahr fecha année epoch"
TIME += " creation timeset founded birthdate birthyear año anno ano jaar rok år год дата 年 日期"
NOT_TIME = "end last until stop updated modified duration zone elapsed travel spent place"
NOT_AN_END = "weight score column organism taxid species synonyms alias aliases alt type role"
NOTES = "note notes comment comments description remark remarks"
OTHER = "weight weights score count value type sign rating strength distance cost amount age"
OTHER += " confidence interaction relation rank order cluster capacity length duration"
OTHER += " degree size colour color gender sex"
WEIGHTS = "weight weights weighted count counts strength repeats multiplicity frequency freq"
WEIGHTS += " gewicht peso poids"
TIES = "tie tied link linked edge connected connection adjacent exists present presence visible"
NOBODY = "unknown unk anonymous anon missing unidentified undefined nil unbekannt inconnu inconnue"
NOBODY += " desconocido desconocida desconhecido sconosciuto ignoto onbekend nieznany okänd ukendt"
NOBODY += " неизвестно неизвестен 不明 未知 不详 n.n. nn ?? ??? -1 -1.0 -9 -99 -999 -9999"
YES = "true t yes y ja oui si sí x + * present \u2713 \u2714 \u25cf"
NO = "false f no n nein non absent inf"


_NEO4J_END = re.compile(
    r"(?i)(?:\w*:|[~_])(start|end)(?:[_ ]node)?(?:[_ ]?id)?(?:\((.*)\))?"
    r"|(start|end)[ _.]?(?:node|vertex|id)(?:[ _.]?(?:element)?[ _]?id)?"
)
_VALUE_WORDS = {*f"{TIME} {OTHER} {NOTES}".split()} - {"t"}
_ALL_WORDS = _VALUE_WORDS.union(*map(str.split, (ENTITY, PEOPLE, OLDER, YOUNGER)))


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """
    >>> words("FromNodeId"), words("#protein_1")
    (('from', 'node', 'id'), ('protein', '1'))
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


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
    kinds = [{kind for kind in KINDS if has_word(header, kind)} for header in (source, target)]
    if all(kinds):
        return kinds[0].isdisjoint(kinds[1])
    if named_ends([source, target]) or arrow_meaning(source, target):
        return False
    stems = [set(words(re.sub(r"(?i)id$", "", header))) for header in (source, target)]
    related = stems[0] & stems[1] or has_word(" ".join(stems[0] | stems[1]), ROLES + " node")
    return has_id(source) and has_id(target) and all(stems) and not related


def arrow_meaning(source: str, target: str) -> str | None:
    """What an arrow from one column to the other means, if their names say that there is one.

    >>> arrow_meaning("citing", "cited"), arrow_meaning("paper", "cited_by")
    ('to-older', 'to-younger')
    """
    if step := youth(target) - youth(source):
        return "to-younger" if step > 0 else "to-older"
    one_way = any(has_word(source, tail) and has_word(target, head) for tail, head in ONE_WAY)
    return "auto" if one_way or _neo4j_ends([source, target]) else None


def youth(header: str) -> int:
    """1 if a header names the younger of two nodes, -1 if the older, and else 0."""
    spoken = " ".join(words(re.sub(r"(?i)(?<=\w\w\w)id$", "", header)))
    if re.search(r"\b(cited|referenced|required) ?by\b", spoken):
        return 1
    if re.search(r"\b(invited|infected|advised) by\b|\bdepends on\b", spoken):
        return -1
    step = has_word(spoken, YOUNGER) - has_word(spoken, OLDER)
    return -step if has_word(spoken, "than of") else step


def _neo4j_ends(header: Sequence[str]) -> tuple[int, int] | None:
    found = [_NEO4J_END.fullmatch(cell) for cell in header[:100]]
    sides = [end and (end[1] or end[3]).lower() for end in found]
    return (sides.index("start"), sides.index("end")) if {"start", "end"} <= set(sides) else None


def names_time(header: str) -> bool:
    timed = has_word(header, TIME) and not has_word(header, NOT_TIME)
    return timed and not _NEO4J_END.fullmatch(header)


def names_weight(header: str) -> bool:
    named = has_word(header, WEIGHTS) or header.lower() == "value"
    return named and not names_time(header)


def names_relative(header: str) -> bool:
    """Whether a header names a node by what it is to another, as 'friend' and 'father' do."""
    return has_word(header, f"{ROLES} {OLDER} {YOUNGER}")


def stem(header: str) -> str:
    """What numbered columns share: 'friend' for 'Friend 2'."""
    return " ".join(word for word in words(header) if not word.isdecimal())


def names_attribute(header: str) -> bool:
    """Whether a header names something about a node, and no other node."""
    return has_word(header, ATTRIBUTES) and not names_relative(header)


def names_node(header: str) -> bool:
    return has_word(header, NODE) and not names_time(header)


def has_id(header: str) -> bool:
    return header.lower().endswith("id")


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
    return has_word(header[ends[0]], ENTITY)


def tail_and_head(header: Sequence[str]) -> tuple[int, int] | None:
    if ends := _neo4j_ends(header):
        return ends
    for sources, targets in ENDS:
        source, target = _plainest(header, sources), _plainest(header, targets)
        if source is not None and target is not None and source != target:
            return source, target
    return None


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends of an edge or pair."""
    if ends := tail_and_head(header):
        return ends
    split = [() if is_number(cell) else words(cell) for cell in header[:100]]
    for i, parts in enumerate(split):
        if len(parts) < 2 or names_time(header[i]) or has_word(header[i], NOT_AN_END):
            continue
        for place, part in enumerate(parts):
            twin = (*parts[:place], SIDES.get(part, ""), *parts[place + 1 :])
            if twin in split:
                return i, split.index(twin)
    for first, second in WEAK_ENDS:
        if (first,) in split and (second,) in split:
            return split.index((first,)), split.index((second,))
    return None


def _plainest(header: Sequence[str], vocabulary: str) -> int | None:
    """The column with one of these words and the least else: 'source' before 'source type'."""
    matches = []
    for i, cell in enumerate(header[:100]):
        cell = re.sub(r"(?i)(?<=\w\w)(node)?(id|name)$|(?<=\w\w)node$", "", cell)
        if has_word(cell, vocabulary) and not names_time(cell):
            rest = set(words(cell)) - set(vocabulary.split()) - set(ENTITY.split())
            if len(rest) < 2:
                matches.append((len(rest), i))
    return min(matches)[1] if matches else None
