"""Write shares, and show users' text as typed wherever a library would interpret it."""

import html
import re

import numpy as np

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds these after it has undone Markdown's escapes: web and mail addresses,
# :emoji: and :material/icons:, and arrows and dashes such as -> and --.
_SHORTHAND = re.compile(r"\S*(?::\S|@|www\.|<-|->|--|>=|<=|~=)\S*", re.IGNORECASE)


def markdown_text(value: object) -> str:
    r"""For anything that renders Markdown: messages, captions, labels and radio options.

    >>> print(markdown_text("**a** www.example.org"))
    \*\*a\*\* ` www.example.org `
    """
    words = str(value).split()
    return " ".join(
        _as_code(word) if _SHORTHAND.fullmatch(word) else _PUNCTUATION.sub(r"\\\g<0>", word)
        for word in words
    )


def _as_code(word: str) -> str:
    fence = "`" * (max(map(len, re.findall("`+", word)), default=0) + 1)
    return f"{fence} {word} {fence}"


def chart_text(value: object, limit: int | None = None) -> str:
    """For Plotly's labels and tooltips, which interpret some HTML.

    >>> chart_text("<b>a</b>")
    '&lt;b&gt;a&lt;/b&gt;'
    """
    return html.escape(shorten(value, limit), quote=False).replace("%{", "&#37;{")


def shorten(value: object, limit: int | None) -> str:
    text = str(value)
    return text if limit is None or len(text) <= limit else text[: limit - 1] + "…"


def percent(share: float | None, digits: int = 1) -> str:
    return "n/a" if share is None or share != share else f"{share:.{digits}%}"


def misfit_text(misfit: float | None) -> str:
    """Rounded up, so that only a misfit that passes reads as 1.0 or less.

    >>> misfit_text(0.98), misfit_text(1.01)
    ('1.0', '1.1')
    """
    return "n/a" if misfit is None else f"{np.ceil(10 * misfit) / 10:.1f}"
