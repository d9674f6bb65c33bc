"""Where the app's files are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ASSETS = _PACKAGE / "assets"
ENTRY_FILE = (_PACKAGE if (_PACKAGE / "app.py").exists() else _PACKAGE.parent) / "app.py"
