"""The first code to run in the standalone application, and in each of its worker processes."""

import multiprocessing
import os
import sys


def keep_our_libraries_from_other_programs() -> None:
    """Otherwise the spreadsheet that opens a report would load our libraries in place of its own."""
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # so each worker finds them again for itself


if __name__ == "__main__":
    multiprocessing.freeze_support()  # a worker stays in here, and never loads the command line
    if sys.platform == "linux":
        keep_our_libraries_from_other_programs()

    from gridgame_gui.cli import main

    sys.exit(main())
