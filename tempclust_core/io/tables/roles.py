"""The ways in which a table may list edges, each scored by the evidence in its first rows.

A score is a sum of rough log odds. Only the differences between readings of one table count.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations

from tempclust_core.errors import InputError, check_choice, quote
from tempclust_core.io.options import NONE, ROLES, ReadOptions
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import (
    Profile,
    entry,
    guess_time,
    holds,
    list_mark,
    times_as_weights,
)
from tempclust_core.io.tables.preamble import SAMPLE_ROWS
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.dates import is_date, is_time
from tempclust_core.timescale.numbers import is_number, is_unix_time

_MOST_COLUMNS = 40
_DICTIONARY = re.compile(r"""\{.*['"]weight['"]:""")


@dataclass(frozen=True)
class Reading:
    """One way to read a table."""

    roles: Mapping[int, str]
    """By column. The others are ignored."""
    score: float = 0.0
    format: str = "edges"
    plain: bool = False
    """Whether the ends are those that the header names, or else the first that could be."""

    def columns(self, role: str) -> list[int]:
        return [i for i in sorted(self.roles) if self.roles[i] == role]

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    @property
    def ends(self) -> list[int]:
        return self.columns("from") + self.columns("to")

    def listed(self, width: int) -> tuple[str, ...]:
        return tuple(self.roles.get(i, "ignore") for i in range(width))

    def spelled(self, width: int) -> str:
        """As the option ``roles`` takes it."""
        roles = list(self.listed(width))
        while roles[-1:] == ["ignore"] and "matrix" not in roles[-2:]:
            roles.pop()
        while roles[-2:] == ["matrix"] * 2:
            roles.pop()
        return ",".join(roles)


def given_reading(table: Table, options: ReadOptions) -> Reading:
    """What the option ``roles`` says. In a list, a last role "matrix" runs on to the end."""
    given = options.roles or ()
    if not isinstance(given, Mapping):
        listed = list(given.split(",") if isinstance(given, str) else given)
        listed += ["matrix"] * (table.width - len(listed)) * (listed[-1:] == ["matrix"])
        given = dict(enumerate(listed, 1))
    roles = {table.find(column): str(role).strip() or "ignore" for column, role in given.items()}
    uses = Counter(roles.values())
    for role, count in uses.items():
        check_choice("role", role, ROLES)
        if count > 1 and role not in ("from", "to", "matrix", "ignore"):
            raise InputError(f"Only one column can be the {ROLES[role]}. Change `roles`.")
    if uses["matrix"]:
        if uses["from"] > 1 or not set(uses) <= {"from", "from-date", "matrix", "ignore"}:
            raise InputError("Beside a matrix, `roles` can give one column 'from', and its date.")
    elif not (uses["from"] and uses["to"]):
        raise InputError("An edge has two ends. In `roles`, make one column 'from' and one 'to'.")
    if any(uses[f"{end}-date"] and uses[end] > 1 for end in ("from", "to")):
        raise InputError("One column of dates cannot date several of nodes. Change `roles`.")
    roles = {i: role for i, role in roles.items() if role != "ignore"}
    return Reading(roles, math.inf, "matrix" if uses["matrix"] else "edges", True)


def edge_readings(table: Table, options: ReadOptions) -> list[Reading]:
    """The columns that may hold the ends, as far as the options allow. The likeliest are first."""
    source, target, time = (
        None if column in (None, NONE) else table.find(column)
        for column in (options.source_column, options.target_column, options.time_column)
    )
    chosen = [i for i in (source, target, time) if i is not None]
    if len(set(chosen)) < len(chosen):
        raise InputError("The source, target and time must be different columns. Choose again.")
    if source is not None and target is not None:
        return [Reading({source: "from", target: "to"}, math.inf, plain=True)]
    evidence = _Evidence(table, time, chosen)
    readings = list(evidence.pairs())
    if source is not None or target is not None:
        fixed, role, other = (target, "to", "from") if source is None else (source, "from", "to")
        readings = [
            replace(each, roles={i: role if i == fixed else other for i in each.roles})
            for each in readings
            if fixed in each.roles
        ]
    else:
        readings = evidence.with_stars(readings)
    if not readings:
        if not table.sample:
            raise InputError("The file has a header and no rows. Choose one with data in it.")
        raise InputError(
            f"Each row needs two nodes, but the rows have one column, as in "
            f"{quote(table.sample[0][-1])}. Put two names on each line, or set `separator`."
        )
    best, *others = sorted(readings, key=lambda reading: (-reading.score, not reading.plain))
    return [best, *(each for each in others if not evidence.relabels(best, each))]


class _Evidence:
    def __init__(self, table: Table, time: int | None, chosen: list[int]) -> None:
        self.table, header = table, table.header or []
        self.named = headers.named_ends(header) or ()
        self.worded = headers.tail_and_head(header) or ()
        if self.named and not self.worded and max(self.named) > 1:
            rows = [
                [row[i] for i in self.named] for row in table.sample if len(row) > max(self.named)
            ]
            if sum(u == v for u, v in rows) > len(rows) / 4:
                self.named = ()  # Two levels or versions of one thing.
        places = {*table.filled_columns()[:_MOST_COLUMNS], *self.named, *chosen} - {time}
        self.columns = [Profile(table, i) for i in sorted(places)]
        self.stems = Counter(headers.stem(column.title) for column in self.columns if column.title)
        self.doubt = {column: self._doubt(column) for column in self.columns}
        fit = [column for column in self.columns if self.doubt[column] < 3] + self.columns
        self.first = self.named or [column.index for column in dict.fromkeys(fit)][:2]
        named = (c for c in self.columns if not c.numeric and not c.is_key and self.doubt[c] < 3)
        self.variety = max((len(column.values) for column in named), default=0)

    def _doubt(self, column: Profile) -> float:
        """How unlike a column of nodes one is, on its own."""
        table, i, title = self.table, column.index, column.title
        if len(self.columns) < 3:
            return 0
        if holds(table, i, is_date) or (headers.names_time(title) and holds(table, i, is_time)):
            return 6
        if headers.names_value(title) or (table.header and not title and any(table.header[i:])):
            return 4
        is_sparse = not title and len(column.filled) < len(column.cells) / 4
        if is_sparse or (i > 1 and column.values <= {"0", "1"} and len(column.cells) > 9):
            return 4
        following = [other for other in self.columns if other.index > i][:3]
        if column is self.columns[0] and column.numeric and _numbers_rows(column, *following):
            return 5
        if column.numeric and not column.whole:
            return 0 if all(other.numeric and not other.whole for other in self.columns[:2]) else 3
        words = sum(cell.count(" ") + 1 for cell in column.filled) / max(len(column.filled), 1)
        earlier = [other for other in self.columns if other.index < i][:10]
        describes = any(
            len(column.values) < len(other.values) < 0.8 * len(other.filled)
            and other.determines(column)
            for other in earlier
        )
        return min(1.5 * describes + 2 * (words > 7 and column.is_key), 2.5)

    def pairs(self) -> Iterator[Reading]:
        for a, b in combinations(self.columns, 2):
            # A column of lists, or of relatives of the node in the other, comes second.
            turned = (b.index, a.index) == self.named
            a, b = (b, a) if turned else (a, b)
            plain = [a.index, b.index] == list(self.first)
            score = self._likeness(a, b) + self._wording(a, b) - self.doubt[a] - self.doubt[b]
            score += 1 if plain else -self._passed_over(a, b)
            yield Reading({a.index: "from", b.index: "to"}, score, plain=plain)

    def relabels(self, reading: Reading, other: Reading) -> bool:
        """Whether two readings give one network, as a table's ids and their labels do."""
        profile = {column.index: column for column in self.columns}
        ends = [[profile[i] for i in each.ends] for each in (reading, other)]
        names = [len(set().union(*(column.values for column in each))) for each in ends]
        return (
            len(reading.ends) == len(other.ends)
            and min(names) > 0.9 * max(names)
            and all(a.determines(b) or b.determines(a) for a, b in zip(*ends, strict=True))
        )

    def _likeness(self, a: Profile, b: Profile) -> float:
        """What the cells say: the two ends of an edge are spelled alike, and share names."""
        rows = [(u, v) for u, v in zip(a.cells, b.cells, strict=True) if u and v]
        if not rows:
            return -3
        shared = (a.parts & b.values) | (a.values & b.parts)
        may_meet = bool(shared) or a.numeric or len(a.cells) > 0.9 * SAMPLE_ROWS
        score = (may_meet and a.shape == b.shape) - 1.5 * (1 - len(rows) / len(a.cells))
        if (loops := sum(u == v for u, v in rows) / len(rows)) > 0.6:
            return score - 2
        score -= 3 * loops * (not a.numeric)
        score -= 1.5 * (a.is_years != b.is_years)
        meeting = min(4 * len(shared) / min(len(a.values), len(b.values)), 1)
        names = len(a.values | b.values)
        if a.numeric and b.numeric and not _are_long_ids(a, b):
            if a.index and a.title and a.is_years and b.is_years and all(u <= v for u, v in rows):
                score -= 5  # A span of time.
            if a.is_category or b.is_category:
                score -= 2 * (1 - len(set(rows)) / len(rows))
            return score + 3 * len(shared) / names  # Small numbers also meet by chance.
        if a.numeric != b.numeric and not (a.is_key or b.is_key):
            meeting = 0
        score += 6 * meeting * self._richness(a, b)
        score -= 1.5 * (1 - meeting) * sum(c.is_category and not c.numeric for c in (a, b))
        # Two kinds of node are joined many to many. A node has only one of each attribute.
        is_measure = b.numeric and not a.numeric and b.index > 1 and not headers.has_id(b.title)
        many = b.is_list or not (is_measure or a.determines(b) or b.determines(a))
        unique = min(len(a.values), len(b.values)) > 0.8 * len(rows) > 15
        one_to_one = unique and a.shape != b.shape
        return score + (1 - meeting) * (1.5 if many else -3 * one_to_one)

    def _richness(self, a: Profile, b: Profile) -> float:
        """Below 1 if another column has more names, as a node has more than its attributes."""
        return min(math.log(len(a.values | b.values) + 1) / math.log(self.variety + 2), 1) ** 2

    def _wording(self, a: Profile, b: Profile) -> float:
        """What the header says."""
        if (a.index, b.index) == self.named:
            if self.worded or self.named == (0, 1):
                return 8
            nested = not (a.is_key or b.is_key) and (a.determines(b) or b.determines(a))
            return (
                0 if nested or self.stems[headers.stem(a.title)] > 2 else 4 * self._richness(a, b)
            )
        if headers.names_two_kinds(a.title, b.title):
            return 2.5
        return 2.5 * sum(map(headers.names_relative, (a.title, b.title))) ** 0.5

    def _passed_over(self, a: Profile, b: Profile) -> float:
        """The ends of an edge mostly come first."""
        before = [c for c in self.columns if c.index < max(a.index, b.index) and c not in (a, b)]
        count = sum(
            0.2 if column.is_category and not column.numeric else 1
            for column in before
            if self.doubt[column] < 3
        )
        by_place_alone = a.numeric and b.numeric and not self._wording(a, b)
        return min(3 * count, 5) if by_place_alone else min(count, 1) + 0.1 * count

    def with_stars(self, pairs: list[Reading]) -> list[Reading]:
        """Add the readings in which a row has a node and several others, such as its parents."""
        scores = {frozenset(each.roles): each.score for each in pairs}
        stars, beside = [], set()
        for key in self.columns:
            linked = [c for c in self.columns if c is not key and self._lists_others(key, c)]
            stems = {headers.stem(c.title) for c in linked} - {"", headers.stem(key.title)}
            linked = [c for c in self.columns if c in linked or headers.stem(c.title) in stems]
            eldest = min((headers.youth(column.title) for column in linked), default=0)
            parents = [column for column in linked if headers.youth(column.title) == eldest]
            for group, bonus in ((parents, 3), (linked, 2))[: 1 + (parents != linked)]:
                if len(group) > 1 and not _are_counts(group):
                    score = max(scores[frozenset([key.index, c.index])] for c in group) + bonus
                    roles = {key.index: "from"} | {column.index: "to" for column in group}
                    stars.append(Reading(roles, score))
                    beside |= set(map(frozenset, combinations([c.index for c in group], 2)))
        return stars + [
            replace(each, score=each.score - 6, plain=False)
            if frozenset(each.roles) in beside
            else each
            for each in pairs
        ]

    def _lists_others(self, key: Profile, column: Profile) -> bool:
        """Whether a column is one of several that name further nodes for the one in ``key``."""
        stem, names = headers.stem(column.title), column.values - {"0"}
        if not names or self.doubt[key] > 2 or self.doubt[column] > 2:
            return False
        siblings = self.stems[stem] if stem != headers.stem(key.title) else 0
        if self.worded:
            partner = [self.table.title(i) for i in self.worded if i != key.index]
            return len(partner) == 1 and siblings > 1 and stem == headers.stem(partner[0])
        if sum(map(str.__eq__, key.cells, column.cells)) > len(column.filled) / 2:
            return False
        found = len(column.parts & key.values) / len(names)
        if headers.has_word(column.title, headers.PARENTS):
            is_child = not headers.names_relative(key.title) or headers.youth(key.title) > 0
            alike = found > 0 or column.shape == key.shape
            return is_child and alike and len(key.values) > len(key.cells) / 2
        if headers.names_relative(column.title) and found > 0.3:
            return key.is_key or siblings > 1
        if not column.numeric:
            return key.is_key and (found > 0.3 or (siblings > 2 and key.index < column.index))
        gaps = len(column.filled) < len(column.cells) or "0" in column.values
        spread = len(names) > 2 and 2 * max(column.numbers) > max(key.numbers)
        if _are_long_ids(key, column):
            return key.is_key and found > 0.5
        repeats = column.filled.count("0") > len(column.cells) / 2 or not self.table.header
        return key.is_key and found > 0.9 and spread and (gaps or siblings > 2) and not repeats


def _are_counts(group: list[Profile]) -> bool:
    """Whether columns of numbers have gaps anywhere, where a list would be filled from the left."""
    if len(group) < 3 or any(not c.numeric or headers.names_relative(c.title) for c in group):
        return False
    rows = zip(*([cell not in ("", "0") for cell in c.cells] for c in group), strict=True)
    return any(list(row) != sorted(row, reverse=True) for row in rows)


def _are_long_ids(a: Profile, b: Profile) -> bool:
    """Whether two columns have numbers too large and scattered to meet by chance."""
    low, high = min(a.numbers + b.numbers), max(a.numbers + b.numbers)
    typical = min(sorted(column.numbers)[len(column.numbers) // 2] for column in (a, b))
    return typical > 2040 and high - low > 20 * len(a.values | b.values)


def _numbers_rows(first: Profile, u: Profile, v: Profile, *further: Profile) -> bool:
    """Whether a first column of numbers counts the rows, or is a clock, before the ends u and v."""
    if u.title and {headers.stem(column.title) for column in further} == {headers.stem(u.title)}:
        return False
    if u.numeric != v.numeric or not u.values:
        return False
    clock = [holds(first.table, column.index, is_unix_time) for column in (first, u)]
    if clock == [True, False] and not first.values & u.values:
        return True
    if not (first.whole and u.whole):
        return False
    named = " ".join(headers.words(first.title)) in ("id", "edge id", "index", "no", "edge")
    named = named or all(headers.has_id(column.title) for column in (first, u, v))
    if named and not any(headers.youth(column.title) for column in (u, v)):
        return first.is_key and not (
            headers.names_relative(u.title) and not headers.names_relative(v.title)
        )
    rising = len(first.values) > 2 and first.numbers == sorted(first.numbers)
    meeting = len(u.values & v.values) > 0.3 * len(u.values | v.values)
    beyond = meeting and first.numbers[-1] > 1.5 * max(u.numbers + v.numbers)
    apart = len(first.values & u.values) < 0.05 * len(first.values | u.values)
    ticks = all(number % 20 == 0 for number in first.numbers)  # As in SocioPatterns.
    return rising and ((beyond and (apart or first.is_counter)) or (apart and ticks))


def completed(table: Table, reading: Reading, options: ReadOptions) -> Reading:
    """The ends, with the columns of dates and weights that the options name or the data show."""
    roles, guessing = dict(reading.roles), options.roles is None and reading.format == "edges"
    if options.time_column is not None:
        roles = {i: role for i, role in roles.items() if not role.endswith("date")}
        if options.time_column != NONE and reading.format != "adjlist":
            time = table.find(options.time_column)
            if roles.get(time) in ("from", "to"):
                raise InputError("The times need a column of their own. Set another `time_column`.")
            own = reading.format == "matrix" or len(reading.ends) > 2
            roles[time] = "from-date" if own else "date"
    elif guessing:
        roles |= _date_columns(table, reading)
    if reading.format == "edges":
        weight = _weight_column(table, options, roles, guessing)
        roles = {i: role for i, role in roles.items() if role != "weight"}
        roles |= {} if weight is None else {weight: "weight"}
    return replace(reading, roles=roles)


def _weight_column(
    table: Table, options: ReadOptions, roles: dict[int, str], guessing: bool
) -> int | None:
    """Never a column of times, whether or not times are being read."""
    rest = [i for i in table.filled_columns() if i not in roles]
    dictionaries = [i for i in rest if any(_DICTIONARY.match(c) for c in table.values(i)[:100])]
    weight = next((i for i in roles if roles[i] == "weight"), None)
    if options.named_weight == "weight" and dictionaries:
        return dictionaries[0]
    if options.named_weight is not None:
        weight = table.find(options.named_weight)
    elif guessing:
        named = [i for i in rest if headers.names_weight(table.title(i))]
        named += [2] if table.konect_kind and 2 in rest else []
        numbers = [i for i in named if holds(table, i, is_number)] + dictionaries
        safe = (i for i in _tie_columns(table, roles, options) + numbers)
        return next((i for i in safe if guess_time(table, [i]) is None), None)
    if weight is not None and roles.get(weight) in ("from", "to"):
        raise InputError("The weights need a column of their own. Set another `weight_column`.")
    if weight is not None and (
        roles.get(weight, "").endswith("date") or guess_time(table, [weight]) is not None
    ):
        raise times_as_weights(table.columns[weight])
    return weight


def _tie_columns(table: Table, roles: dict[int, str], options: ReadOptions) -> list[int]:
    """Those that may say whether the two nodes of a row are linked at all, the likeliest first."""
    rest = [i for i in table.filled_columns()[:_MOST_COLUMNS] if i not in roles]
    rest = [i for i in rest if any(entry(cell) == 0 for cell in table.values(i)[:100])]
    if not rest:
        return []
    ends = [i for i in sorted(roles) if roles[i] in ("from", "to")]
    pairs = [(row[ends[0]], row[ends[-1]]) for row in table.sample if len(row) > ends[-1]]
    every = options.zeros == "drop" or (len(ends) == 2 and lists_all_pairs(pairs))
    merit = {}
    for i in rest:
        values, worded = (
            list(map(entry, table.values(i))),
            headers.has_word(table.title(i), headers.TIES),
        )
        flag, zeros = set(values) <= {0, 1}, values.count(0) > len(values) / 10
        if None not in values and zeros and (every or (worded and flag)):
            merit[i] = (not worded, not flag)
    return sorted(merit, key=merit.__getitem__)


def lists_all_pairs(pairs: Sequence[tuple[Hashable, Hashable]]) -> bool:
    """Whether nearly each node at one end is listed with each at the other, equally often."""
    left, right = {u for u, _ in pairs}, {v for _, v in pairs}
    shared, listed = len(left & right), {frozenset(pair) for pair in pairs if pair[0] != pair[1]}
    possible = len(left) * len(right) - shared * (shared + 1) // 2
    repeats = Counter(Counter(pairs).values())
    return len(listed) >= max(0.9 * possible, 5) and max(repeats.values()) > 0.7 * repeats.total()


def _date_columns(table: Table, reading: Reading) -> dict[int, str]:
    """The columns that date the edge, or each of its ends."""
    rest = [i for i in table.filled_columns()[:_MOST_COLUMNS] if i not in reading.roles]
    if not rest:
        return {}
    time, ends = guess_time(table, rest), [Profile(table, i) for i in reading.ends]
    columns = [Profile(table, i) for i in rest]
    dated = [c for c in columns if c.is_years or guess_time(table, [c.index]) is not None]
    found = {} if time is None else {time: "date"}
    source, target = ends[:2]
    born = time is not None and headers.has_word(table.title(time), "born birth birthdate")
    has_roots = len(target.filled) < len(source.filled) and headers.youth(target.title) < 0
    has_roots = has_roots or bool(list_mark(target.values, source.values))
    if time is not None and (len(ends) > 2 or (source.is_key and (born or has_roots))):
        found = {time: "from-date"}
    if len(ends) == 2:
        for end, other, role in ((source, target, "from-date"), (target, source, "to-date")):
            own = set(headers.words(end.title)) - set(headers.words(other.title))
            worded = [c for c in dated if own & set(headers.words(c.title)) and end.determines(c)]
            if worded and len(dated) == 1:
                found = {worded[0].index: role}
        for a, b in permutations(dated[:6], 2):
            if _date_each_end((source, a), (target, b)):
                found = {a.index: "from-date", b.index: "to-date"}
                break
    return found


def _date_each_end(*ends: tuple[Profile, Profile]) -> bool:
    """Whether two columns give a node the same date wherever it turns up."""
    dates: dict[tuple[str, int], list[str]] = defaultdict(list)
    (source, first), (target, second) = ends
    sides = headers.names_two_kinds(source.title, target.title)
    for side, (nodes, times) in enumerate(ends):
        for node, time in zip(nodes.cells, times.cells, strict=True):
            if node and time:
                dates[node, side * sides].append(time)
    repeated = [times for times in dates.values() if len(times) > 1]
    conflicts = sum(len(set(times)) > 1 for times in repeated)
    shared = [set(headers.words(n.title)) & set(headers.words(t.title)) for n, t in ends]
    worded = all(shared) and shared[0] != shared[1]
    if first.cells == second.cells or min(len(first.values), len(second.values)) < 2 - worded:
        return False
    if worded:
        return conflicts <= 0.25 * len(repeated)
    both_repeat = not (source.is_key or target.is_key) or bool(source.values & target.values)
    return both_repeat and len(repeated) > 1 and conflicts <= 0.05 * len(repeated)
