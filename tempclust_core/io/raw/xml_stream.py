"""XML as a stream of events, within the limits on depth and size."""

from collections.abc import Callable
from xml.parsers import expat

from tempclust_core.errors import InputError
from tempclust_core.io import limits


def parse_xml(
    data: bytes,
    start: Callable[[str, dict[str, str]], None] = lambda tag, attributes: None,
    end: Callable[[str], None] = lambda tag: None,
    characters: Callable[[str], None] | None = None,
    encoding: str | None = None,
) -> None:
    """Parse within the limits, giving tags without their namespace prefix."""
    depth = count = 0

    def on_start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > limits.MAX_DEPTH or count > limits.MAX_RECORDS:
            limits.check_depth(depth)
            limits.check_limit(count, limits.MAX_RECORDS, "XML elements")
        start(tag.rpartition(":")[2], attributes)

    def on_end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        end(tag.rpartition(":")[2])

    def on_doctype(*_: object) -> None:
        raise InputError(
            "The XML has a DOCTYPE, which is refused since its entities can expand without "
            "bound. Delete the <!DOCTYPE ...> declaration."
        )

    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
    parser.StartDoctypeDeclHandler = on_doctype
    parser.CharacterDataHandler = characters
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise InputError(f"The XML is broken ({error}). Correct it, or export it again.") from None
