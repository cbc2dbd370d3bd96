"""The PyInstaller recipe of the standalone application; docs/using/installing.md says how to use it."""

import argparse
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from gridgame_gui.examples import rts_gmlc
from gridgame_gui.installation import bundled_folder
from gridgame_gui.formats.matpower.catalogue import packaged_cases

parser = argparse.ArgumentParser(prog="pyinstaller packaging/gridgame.spec --", allow_abbrev=False)
parser.add_argument(
    "--all-matpower-cases",
    action="store_true",
    help="also take the cases that carry no licence to redistribute, for a build that you do not hand on",
)
options = parser.parse_args()

here, resources = Path(SPECPATH), bundled_folder("resources")
# The header of such a file holds the credit that its licence asks for.
matpower_cases = [
    case
    for case in packaged_cases().values()
    if options.all_matpower_cases or b"Licensed under the Creative Commons Attribution" in case.read_bytes()
]

analysis = Analysis(
    [str(here / "launcher.py")],
    datas=[
        (bundled_folder("cases"), "gridgame_gui/cases"),
        (resources, "gridgame_gui/resources"),
        *collect_data_files("gridgame_gui", includes=["markets/*/help.md"]),
        *((case, "matpower/data") for case in matpower_cases),
        *(
            (rts_gmlc.data_folder() / name, str((rts_gmlc.PACKAGE_FOLDER / name).parent))
            for name in rts_gmlc.NEEDED_FILES
        ),
        # Results record the versions in it, and it holds each library's licence.
        *copy_metadata("gridgame", recursive=True),
    ],
    # Kinds of study, tools and example recipes are imported by name, and so is much of Pyomo.
    hiddenimports=[
        module
        for package in ("gridgame_gui", "pyomo.common", "pyomo.core", "pyomo.repn")
        for module in collect_submodules(package, filter=lambda name: ".tests" not in name)
    ],
    # Optional imports of our libraries, which would come along if the build environment had them.
    excludes=[
        *("dask", "distributed", "hypothesis", "IPython", "matplotlib", "mypy", "pytest", "tkinter"),
        "readline",  # unused, and under the GPL
    ],
    # The fingerprint that tells whether a saved result is up to date reads the solver's source.
    module_collection_mode={"gridgame_gui": "pyz+py"},
)
modules = PYZ(analysis.pure)
programs = [
    EXE(
        modules,
        analysis.scripts,
        name=name,
        console=has_console,
        icon=str(resources / "gridgame.ico") if sys.platform == "win32" else None,
        exclude_binaries=True,
    )
    for name, has_console in (("gridgame", True), ("gridgame-window", False))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="GridGame").name

if sys.platform == "linux":
    for path in (here / "gridgame.desktop", here / "add-to-menu.sh", resources / "gridgame.svg"):
        shutil.copy(path, folder)
