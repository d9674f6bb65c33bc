"""Tables with an edge on each row, and what only the whole file can show about them."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.arrays import Bools, Ints
from tempclust_core.errors import AmbiguousInput, InputError, listing, quote
from tempclust_core.io.dating import MANY
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.edge_rows import EdgeRows
from tempclust_core.io.formats.rows import Rows, renamed, renumber
from tempclust_core.io.options import NONE
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import Profile, entry, holds, list_mark, split_names
from tempclust_core.io.tables.preamble import SAMPLE_ROWS, SURE, shape
from tempclust_core.io.tables.roles import Reading, lists_all_pairs
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale.dates import is_date
from tempclust_core.timescale.numbers import MISSING, SPREADSHEET_ERROR, is_number
from tempclust_core.timescale.plain import all_match, are_digits, as_column

_WHOLE_NUMBER = r"^((0|[1-9]\d{0,14})(\.0+)?|\d(\.\d{1,20})?[eE]\+(0\d|1[0-4]))$"
_DIRECTED = re.compile(r"(?i)(?<!not )(?<![\w-])directed\b(?!\W*(false|no|0)\b)")
_NOBODY = sorted({*MISSING, *headers.NOBODY.split(), "not known", "no data"} - {""})
_FEWEST_ROWS = 5
"""Fewer say nothing about what a table is."""
_MANY_ROWS = 20


def read_edge_list(table: Table, reading: Reading, builder: Builder) -> None:
    options = builder.options
    for column in (reading.columns("from")[0], reading.columns("to")[0]):
        if not table.values(column) and len(table.sample) < SAMPLE_ROWS:
            raise InputError(
                f"The column {quote(table.columns[column])} is empty, so there are no edges. "
                "Fill it in, or set `source_column` and `target_column`."
            )
    _describe(table, reading, builder)
    reader = EdgeRows(table, reading, _list_marks(table, reading, builder), builder)
    rows = builder.rows = reader.read()
    if not len(rows.ends):
        return
    options.check_nodes(len(rows.names))
    rows = _without_missing(rows, table, reading, builder, not reader.several)
    if len(rows.ends) and not are_digits(rows.names):
        rows = _with_whole_numbers(rows)
    if (weight := reading.column("weight")) is not None:
        rows = _with_weights(rows, table, weight, builder)
    builder.rows = _with_sides(rows, table, reading, builder) if len(rows.ends) else rows


def _list_marks(table: Table, reading: Reading, builder: Builder) -> dict[int, str]:
    """The columns whose cells hold several names, and what stands between those."""
    chosen = builder.options.list_separator
    cells = {i: set(table.values(i)) for i in reading.ends}
    if chosen is not None:
        return {} if chosen in (NONE, "") else dict.fromkeys(cells, chosen)
    found = {
        i: list_mark(cells[i], set().union(*(cells[j] for j in cells if j != i))) for i in cells
    }
    for i, mark in found.items():
        if mark:
            example = max(table.values(i), key=lambda cell: len(split_names(cell, mark)) > 1)
            builder.warnings.append(
                f"Cells of column {quote(table.columns[i])} such as {quote(example)} were read as "
                f'several names. If each is one, set `list_separator="{NONE}"`.'
            )
            # Whoever joins names so at one end does at the other. Commas are also within names.
            return {j: each for j in cells if (each := found[j] or mark * (mark not in ", "))}
    return {}


def _without_missing(
    rows: Rows, table: Table, reading: Reading, builder: Builder, one_a_row: bool
) -> Rows:
    """A name that stands for nobody would join many nodes into one hub, and so the oldest."""
    chosen = builder.options.missing
    if chosen is None:
        marks = _missing_marks(rows, table, reading, builder.warnings)
    else:
        listed = chosen.split(",") if isinstance(chosen, str) else chosen
        marks = [] if chosen == NONE else [str(mark).strip() for mark in listed]
    if (empty := rows.names.index("").as_py()) < 0 and not marks:
        return rows
    lone = (rows.ends == empty).any(axis=1)
    if one_a_row and (count := int(lone.sum())):
        many = count > 2 and count > MANY * len(lone)
        (builder.warnings if many else builder.notes).append(
            f"Took {counted(count, 'row')} with one name as a node, not an edge, the first on line "
            f"{rows.line(int(lone.argmax())):,}."
        )
    return rows.without(pc.is_in(rows.names, pa.array(["", *marks])).to_numpy(False))


def _missing_marks(rows: Rows, table: Table, reading: Reading, warnings: list[str]) -> list[str]:
    """The names that stand for no node, with a warning on those and on any that may."""
    names, usual = rows.names, []
    if not are_digits(names):
        listed = pc.is_in(pc.utf8_lower(pc.utf8_trim(names, "[]()")), pa.array(_NOBODY))
        found = names.filter(pc.or_(listed, pc.starts_with(names, "#"))).to_pylist()
        usual = [name for name in found if name[0] != "#" or SPREADSHEET_ERROR.match(name)][:50]
    others = [name for name in names[:SAMPLE_ROWS].to_pylist() if name and name not in usual]
    kin = len(reading.ends) > 2 or headers.has_word(table.title(reading.ends[-1]), headers.PARENTS)
    strays = _strays(others, kin)
    uses = {name: (rows.ends == names.index(name).as_py()).sum(axis=0) for name in usual + strays}
    kept = [name for name in usual if _is_name(name, bool(uses[name].min()), others)]
    marks = [name for name in usual if name not in kept]
    # A stray that fills its column is the middle of a star, or one side of a two-mode network.
    if kin or sum(uses[name].max() for name in strays) <= 0.6 * len(rows.ends):
        marks += [name for name in strays if uses[name].min() == 0 and uses[name].max() > 1 - kin]
    if marks:
        warnings.append(
            f"{listing(marks, 5)} was read as no node, so its rows give no edge. If it is a name, "
            f'set `missing="{NONE}"`.'
        )
    if kept:
        warnings.append(
            f"Kept as names: {listing(kept, 5)}. If these stand for no node, set `missing`."
        )
    return marks


def _strays(names: list[str], kin: bool) -> list[str]:
    """A lone word in small letters among codes, 999 among small numbers, 0 among words or kin."""
    words = [name for name in names if not re.search(r"\d", name)]
    strays = words if len(words) == 1 and len(names) > 6 and words[0].islower() else []
    numbers = sorted(int(name) for name in names if name.isdecimal() and len(name) < 19)
    if len(numbers) > 5 and set(str(numbers[-1])) == {"9"} and numbers[-1] > 3 * numbers[-2]:
        strays.append(str(numbers[-1]))
    is_odd = len(numbers) < 2 and sum(map(len, names)) > 3 * len(names)
    return strays + ["0"] * ("0" in names and (kin or is_odd))


def _is_name(mark: str, at_both_ends: bool, others: list[str]) -> bool:
    """Whether a usual mark for nobody is spelled like the other names, as NA among countries."""
    if is_number(mark):
        return any(other[0] == "-" for other in others)
    if not any(map(str.isalpha, mark)):
        return sum(len(other) == 1 and not other.isalnum() for other in others) > 1
    shapes = Counter(map(shape, others))
    mixed = max(shapes.values(), default=0) <= len(others) / 2
    if mark in ("Nat", "Nan", "Na") or (mixed and len(mark) < 5 and len(others) < 20):
        return True
    if at_both_ends and mark.islower():
        return shapes[shape(mark)] > len(others) / 10
    alike = sum(shape(other) == shape(mark) and len(other) == len(mark) for other in others)
    return len(mark) < 4 and alike > len(others) * (0.1 if at_both_ends else 0.3)


def _with_whole_numbers(rows: Rows) -> Rows:
    """pandas and NumPy may spell one whole number as 7, 7.0 and 7.000e+00."""
    if not all_match(rows.names, _WHOLE_NUMBER):
        return rows
    numbers = rows.names.cast(pa.float64()).to_numpy()
    if (numbers % 1).any():
        return rows
    names, ends = renamed(rows.ends, numbers.astype(np.int64).astype(str).tolist())
    return replace(rows, names=names, ends=ends)


def _with_weights(rows: Rows, table: Table, column: int, builder: Builder) -> Rows:
    """Where every pair has a row, or the column says whether there is a tie, 0 is no edge."""
    cells, sample = as_column(rows.weights or []), table.values(column)
    if "".join(sample[:1]).startswith("{"):
        pattern = r"""^\s*\{(?:.*['"]weight['"]: *([^,}]*))?.*"""  # As networkx writes them.
        return replace(rows, weights=pc.replace_substring_regex(cells, pattern, r"\1"))
    chosen, title = builder.options.zeros, table.title(column)
    if chosen is None and all(entry(cell) != 0 for cell in set(sample)):
        return rows
    coded = cells.dictionary_encode().combine_chunks()
    values = np.array(list(map(entry, coded.dictionary.to_pylist())), float)
    values = values[coded.indices.to_numpy()]
    if not any(map(is_number, sample[:100])):
        rows = replace(rows, weights=pa.chunked_array([pa.array(values).cast(pa.string())]))
    zero = (values == 0) & (True if rows.lone is None else ~rows.lone)
    if chosen is None and zero.any() and not zero.all():
        drop = headers.has_word(title, headers.TIES) or (
            2 * len(zero) >= 0.9 * len(rows.names)
            and lists_all_pairs(list(map(tuple, rows.ends[:200_000].tolist())))
        )
        chosen, other = ("drop", "keep") if drop else ("keep", "drop")
        builder.warnings.append(
            f"{counted(int(zero.sum()), 'row')} with 0 or no tie in column "
            f"{quote(table.columns[column])} gave {'no edge' if drop else 'edges'}. "
            f'To {other} them, set `zeros="{other}"`.'
        )
    return rows.take(~zero) if chosen == "drop" else rows


def _uses(rows: Rows) -> tuple[Ints, Bools, Bools]:
    """The edges, and which nodes are sources and which targets."""
    ends = rows.ends if rows.lone is None else rows.ends[~rows.lone]
    left, right = np.zeros((2, len(rows.names)), bool)
    left[ends[:, 0]] = True
    right[ends[:, 1]] = True
    return ends, left, right


def _with_sides(rows: Rows, table: Table, reading: Reading, builder: Builder) -> Rows:
    """Name two kinds of node, and ask before they are merged by their numbers."""
    source, target = (table.title(reading.columns(end)[0]) for end in ("from", "to"))
    apart = builder.options.bipartite
    apart = table.konect_kind == "bip" or None if apart is None else apart
    ends, left, right = _uses(rows)
    both, two_kinds = np.flatnonzero(left & right), headers.names_two_kinds(source, target)
    target = headers.stem(target) if len(reading.ends) > 2 else target
    worded = source and target and not headers.named_ends([source, target])
    many = len(ends) >= _FEWEST_ROWS and not headers.arrow_meaning(source, target)
    if worded and (apart or (apart is None and not len(both) and (many or two_kinds))):
        builder.side_names = (source, target)
    if apart:
        builder.use_sides()
        sides = np.tile(np.array([0, 1], np.int32), (len(rows.ends), 1))
        if rows.lone is not None and rows.only_target is not None:
            sides[rows.lone] = rows.only_target[rows.lone, None]
        used = renumber(ends := 2 * rows.ends + sides)
        prefix = pa.array(["left", "right"]).take(used % 2)
        names = pc.binary_join_element_wise(prefix, rows.names.take(used // 2), " ")
        return replace(rows, names=names, ends=ends)
    if apart is None and len(both):
        example = quote(rows.names[int(both[0])].as_py())
        pair = " and ".join(quote(table.columns[i]) for i in reading.ends)
        counts = not headers.arrow_meaning(source, target) and len(reading.ends) == 2
        if are_digits(rows.names) and (
            two_kinds or (counts and _counts_each_side(rows, ends, left, right))
        ):
            raise AmbiguousInput(
                f"Columns {pair} seem to number two kinds of node, each on its own. Is {example} "
                f"in one a different node from {example} in the other?",
                "bipartite",
                {"yes": "they are two different things", "no": "they are one and the same"},
            )
        if two_kinds:
            builder.warnings.append(
                f"Equal names in the two columns, such as {example}, were read as one node. If the "
                "columns hold different kinds of node, set `bipartite=True`."
            )
    return rows


def _counts_each_side(rows: Rows, ends: Ints, left: Bools, right: Bools) -> bool:
    """Whether each column has all numbers from 0 or 1 up to an end of its own, and equal numbers
    are joined about as often as chance would have it, where one kind of node has few loops."""
    sizes = sorted((int(left.sum()), int(right.sum())))
    if len(ends) < 2 * _FEWEST_ROWS or sizes[0] < 3 or sizes[1] < 1.2 * sizes[0]:
        return False
    numbers = rows.names.cast(pa.float64()).to_numpy()
    for side in (numbers[left], numbers[right]):
        if side.min() > 1 or len(side) < 0.9 * (side.max() - side.min() + 1):
            return False
    u, v = numbers[ends[:, 0]], numbers[ends[:, 1]]
    if (u <= v).all() or (u >= v).all():
        return False
    uses = [np.bincount(end, minlength=len(numbers)).astype(float) for end in ends.T]
    by_chance = uses[0] @ uses[1] / len(ends)
    fewest = max(by_chance - 2 * np.sqrt(by_chance), len(ends) < _MANY_ROWS)
    return bool(np.count_nonzero(u == v) >= fewest)


def doubt_ends(table: Table, readings: list[Reading], builder: Builder) -> str:
    """Why the table may list no edges, or others, if the ends that were read do not act as ends."""
    best, rows = readings[0], builder.collected()
    source, target = (table.columns[i] for i in best.ends[:2])
    pair, nodes = (
        f"columns {quote(source)} and {quote(target)}",
        "This seems to be a table of nodes",
    )
    named = set(headers.named_ends(table.header or []) or ()) == set(best.ends)
    if min(best.ends) > 0 and all(
        holds(table, i, is_date)
        or (named and Profile(table, i).is_years and headers.names_node(table.title(0)))
        for i in best.ends
    ):
        return f"{nodes}, not of edges: {pair} hold dates."
    named = named and headers.names_ends_plainly(table.header or [])
    if builder.options.bipartite or (named and len(rows.names) < 2 * len(rows.ends)):
        return ""
    ends, left, right = _uses(rows)
    count, sources, targets = len(ends), int(left.sum()), int(right.sum())
    shared, once = int((left & right).sum()), sources == count
    apart, two_kinds = shared < 0.1 * min(sources, targets), headers.names_two_kinds(source, target)
    if named or not count:
        separate = once and targets == count >= _MANY_ROWS and not shared
        return (
            f"This seems to be a list of separate pairs: no name in {pair} comes twice." * separate
        )
    if len(rows.names) <= 2 < table.width and count > 1 and rows.names[0].as_py() in "01":
        return "This seems to be a matrix that is not square, or lacks its labels on the left."
    wordy = pc.count_substring(rows.names[:SAMPLE_ROWS], " ").to_numpy() >= 4
    if apart and count > 1 and wordy.mean() > 0.4 and not two_kinds:
        return (
            f"This seems to be running text or a list of titles: {pair} hold no names that recur."
        )
    loops = count >= 2 and 2 * np.count_nonzero(ends[:, 0] == ends[:, 1]) > count
    attribute = headers.names_attribute(target) and (
        shared <= targets / 2 or are_digits(rows.names)
    )
    described = headers.names_node(source) and (loops or attribute)
    if headers.names_value(target) and (once or holds(table, best.ends[1], is_number)):
        return f"{nodes}, not of edges: column {quote(target)} does not look like one of nodes."
    if once and (
        described or (apart and count >= _FEWEST_ROWS and (targets > 1 or min(best.ends)))
    ):
        return (
            f"{nodes}, not of edges: each name in column {quote(source)} has one row, and column "
            f"{quote(target)} seems to describe it."
        )
    if shared or count < _FEWEST_ROWS or min(sources, targets) < 2 or two_kinds:
        return ""
    cause = f"No name is in both {pair}, so the ends of the edges never meet."
    close = any(
        each.score > best.score - 1.25 * SURE
        and not any(holds(table, i, is_number) for i in set(each.ends) - set(best.ends))
        for each in readings[1:]
    )
    if builder.options.bipartite is None and (targets == count or close):
        return f"{cause} This may be a table of records, or a two-mode network."
    if builder.options.bipartite is None:
        remarks = builder.notes if builder.side_names else builder.warnings
        remarks.append(f"{cause} That is right only for a two-mode network.")
    return ""


def _describe(table: Table, reading: Reading, builder: Builder) -> None:
    names = {
        role: [table.columns[i] for i in reading.columns(role)]
        for role in set(reading.roles.values())
    }
    if table.width > 2:
        ends = (listing(names["from"]), listing(names["to"]))
        builder.notes.append(f"Edges join columns {ends[0]} and {ends[1]}.")
    dates = names.get("from-date", []) + names.get("to-date", []) or names.get("date", [])
    builder.time_column = " and ".join(dates) or None
    builder.weight_column = next(iter(names.get("weight", [])), None)
    builder.arrows = declared_arrows(table, reading)
    builder.undirected = not builder.arrows[0] and says_undirected(table, reading)
    if dates or table.konect_kind or (builder.options.time_column or builder.options.roles):
        return
    builder.time_candidates = tuple(
        table.columns[i]
        for i in table.filled_columns()
        if i not in reading.roles
        and holds(table, i, is_number)
        and len(set(table.values(i))) > 1
        and not headers.has_word(table.title(i), f"{headers.OTHER} {headers.NODE}")
        and (table.title(i) or not table.header)
    )
    if builder.time_candidates:
        column = quote(builder.time_candidates[0])
        builder.notes.append(
            f"Column {column} may hold weights or times, and was not used. "
            f"To use it, set `weight_column` or `time_column` to {column}."
        )


def declared_arrows(table: Table, reading: Reading) -> tuple[str | None, str]:
    """What an arrow likely means, and why. Only the file's words count, never the order of its
    ids: an undirected list that puts the smaller first would look perfectly directed."""
    source, targets = table.title(reading.ends[0]), list(map(table.title, reading.columns("to")))
    meanings = {headers.arrow_meaning(source, target) for target in targets}
    meaning = meanings.pop() if len(meanings) == 1 else None
    columns = f"The columns are named {quote(source)} and {listing(targets)}"
    if meaning in ("to-older", "to-younger"):
        return meaning, f"{columns}, so an arrow points to the {meaning[3:]} node."
    if says_undirected(table, reading):
        return None, ""
    if column := _direction_column(table, reading):
        return "auto", f"The column {quote(column[0])} says that edges are directed."
    comments = " ".join(table.comments)
    if table.konect_kind == "asym" or _DIRECTED.search(comments):
        if re.search(r"(?i)\bcitations?\b", comments) and reading.ends[0] < reading.ends[1]:
            return "to-older", "A comment says that the edges are directed citations."
        return "auto", "A comment says that the edges are directed."
    return (meaning, f"{columns}, so an edge has a direction.") if meaning else (None, "")


def says_undirected(table: Table, reading: Reading) -> bool:
    if column := _direction_column(table, reading):
        return not column[1] <= {"directed", "true", "yes", "1"}
    comments = " ".join(table.comments).lower()
    return table.konect_kind == "sym" or "undirected" in comments or "unordered pair" in comments


def _direction_column(table: Table, reading: Reading) -> tuple[str, set[str]] | None:
    """The name and the values of a column that says whether each edge is directed, as Gephi's."""
    for i in table.filled_columns():
        values = set(map(str.lower, table.values(i)))
        flag = headers.words(table.title(i)) in (("directed",), ("is", "directed"))
        if i not in reading.ends and (flag or values <= {"directed", "undirected", "mutual"}):
            return table.columns[i], values
    return None
