"""An uploaded file, and how the user wants it read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from uuid import uuid4

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io.raw.unpack import ANALYSIS_DOCUMENT

Content = TypeVar("Content")


@dataclass(eq=False)
class Upload:
    """Streamlit forgets a file and its widgets on a page switch, so they are held here."""

    name: str
    data: bytes
    options: dict[str, Any] = field(default_factory=dict)
    """For its reader: what the user has chosen or answered."""
    taken: dict[str, Any] | None = None
    """The options of the reading that is in use."""
    questions: dict[str, Any] = field(default_factory=dict)
    """The reader's questions by option, which stay on the page so that an answer can be changed."""
    id: str = field(default_factory=lambda: uuid4().hex)
    _readings: dict[object, tuple[object, Any]] = field(default_factory=dict)

    @property
    def is_analysis(self) -> bool:
        """Whether it is named as a saved analysis, or is one under another name."""
        is_zip = self.data.startswith(b"PK") and ANALYSIS_DOCUMENT.encode() in self.data[:64]
        return is_zip or self.name.lower().endswith(io.ANALYSIS_SUFFIX)

    def unread(self) -> "Upload":
        return Upload(self.name, self.data, dict(self.options))

    def read(self, reader: Callable[..., Content], **fixed: Any) -> Content:
        """Each reader's last reading, or error, is remembered."""
        asked = self.options | fixed
        if self._readings.get(reader, (None,))[0] != asked:
            try:
                self._readings[reader] = asked, reader(self.data, self.name, **asked)
            except InputError as error:
                self._readings[reader] = asked, error.with_traceback(None)
        if isinstance(reading := self._readings[reader][1], InputError):
            raise reading
        content: Content = reading
        return content
