"""``python -m tempclust_app`` is the ``tempclust`` command."""

import sys

from tempclust_app.cli import main

if __name__ == "__main__":
    sys.exit(main())
