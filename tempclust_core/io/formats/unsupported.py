"""Files that are known not to be networks, or to be in a format that is not read."""

import re
from collections.abc import Iterable

from tempclust_core.errors import InputError
from tempclust_core.io.tables import headers

_REMARKS = r"(?:(?:[%#]|//)[^\r\n]*+\s*+|/\*(?s:.*?)\*/\s*+)*+"
_TITLES = r"(?:[^\r\n]*+[\r\n]++){0,5}?\s*+"
_FORMATS = {
    r"<(!doctype\s+)?html": "a web page",
    _REMARKS + r'(strict\s+)?(di)?graph(\s+("[^"\n]*"|[\w.]+))?\s*\{': "Graphviz DOT",
    _TITLES + r"dl\b[\s,]*+(n[rcm]?\s*(=|\d+\s+format)|format\s*=)": "UCINET DL",
    _TITLES + r"\*\s*(node|tie) (data|properties)\b": "Netdraw's VNA",
    r"(\d+( [^\d\r\n][^\r\n]*+)?\r?\n)++#\r?\n\d+ \d+": "Trivial Graph Format (TGF)",
    r"(c\b[^\n]*+\n)*+p [a-z]+ \d+ \d+\s": "DIMACS",
    r"\[?\([^(),\n]+,[^()\n]+\)(,\s*\(|\r?\n\()": "a list of Python tuples",
    _REMARKS + r"nodedef>": "GDF",
    _REMARKS + r"leda\.graph": "LEDA",
    _REMARKS + r"(@prefix\s+\w*:|(<[^>\s]+>|_:\w+) <[^>\s]+> [^\n]* \.\s)": "RDF",
    _REMARKS + r"(:begin\s|(create|merge|unwind) [(\[]|create (constraint|index|range) )": "Cypher",
    _REMARKS + r"@relation\s[^\n]*+\s++@attribute": "ARFF",
    r"(graph|flowchart) (td|tb|lr|rl|bt);?\s[^\n]*--": "Mermaid",
    r">>(graph|sparse|digraph)6<<": "graph6",
    r"\(tlp ": "Tulip",
    r"\{\\rtf": "rich text",
}
_PAPERS = {
    r"FN [^\n]*\sVR \d|PT [A-Z]\r?\nA[UF] ": "Web of Science",
    _TITLES + r"TY  - ": "RIS",
    r"PMID- \d": "PubMed",
    r"%0 [^\n]*\n%[A-Z] ": "EndNote",
    r"Scopus\s+EXPORT DATE": "Scopus",
    _TITLES + r"@(article|book|inproceedings|incollection|conference|misc)\s*\{": "BibTeX",
}
_PAPER_FIELDS = (
    "author authors authorships creator",
    "authors",
    "doi pmid eid issn isbn",
    "journal publication venue volume",
    "abstract keywords",
    "cited citations references referenced",
)


def refuse_foreign(start: str, suffix: str) -> None:
    kinds = (kind for mark, kind in _FORMATS.items() if re.match(mark, start, re.IGNORECASE))
    if kind := "LGL" if _is_lgl(start, suffix) else next(kinds, ""):
        raise InputError(f"This file is {kind}, which is not read. Give GraphML or an edge list.")
    for signature, kind in _PAPERS.items():
        if re.match(signature, start):
            raise list_of_papers(f" ({kind})")


def _is_lgl(start: str, suffix: str) -> bool:
    """A line `# node` stands above those of its neighbours, each perhaps with a weight."""
    if not re.match(r"(# \S+\r?\n([^\s#,;|]+( [\d.e+-]+)?\r?(\n|$))++){2}", start):
        return suffix == ".lgl" and start.startswith("# ")
    heads = set(re.findall(r"(?m)^# (\S+)", start))
    rows = [line.split() for line in start.splitlines() if line.strip() and line[0] != "#"]
    return suffix == ".lgl" or len(heads) > 5 or any(row[0] in heads or not row[1:] for row in rows)


def describes_papers(fields: Iterable[str]) -> bool:
    """Whether these are the columns or keys of an export from Scopus, OpenAlex or the like."""
    fields = list(fields)[:300]
    if {"AU", "TI"} <= set(fields) and {"PY", "SO", "PT"} & set(fields):
        return True
    spoken = " ".join(word for field in fields for word in headers.words(field))
    found = set(spoken.split())
    kinds = sum(not found.isdisjoint(words.split()) for words in _PAPER_FIELDS)
    return ("title" in found or "display name" in spoken) and kinds >= 2


def list_of_papers(origin: str = "") -> InputError:
    return InputError(
        f"This file is a list of papers{origin}, one record for each, and not a list of edges. "
        "Build a citation or co-author network from it first, with a tool such as VOSviewer or "
        "bibliometrix, and give that."
    )
