"""`python -m gridgame_gui` is the `gridgame` command."""

import sys

from gridgame_gui.cli import main

if __name__ == "__main__":
    sys.exit(main())
