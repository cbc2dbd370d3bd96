"""Sets GridGame up in `.venv` and starts it. Needs only Python and its standard library.

python packaging/start.py                  open the window
python packaging/start.py run nine_bus     any other arguments go to `gridgame`
python packaging/start.py test             run the tests; further arguments go to pytest
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
PROJECT = Path(__file__).resolve().parents[1]
ENVIRONMENT = PROJECT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
HEADLESS_WORDS = ("run", "check", "convert", "examples", "-h", "--help", "--version")

# Each library that Qt loads, and the Debian package that holds it. Fontconfig's package brings a font.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-sync.so.1": "libxcb-sync1",
}


class SetupError(Exception):
    pass


def main(arguments: list[str]) -> int:
    is_test = arguments[:1] == ["test"]
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetupError("GridGame needs Python {}.{} or later.".format(*OLDEST_PYTHON))
        create_environment()
        install_project("test" if is_test else "")
        if sys.platform == "linux" and not (arguments and arguments[0] in HEADLESS_WORDS):
            install_qt_libraries(essential=QT_LIBRARIES if is_test else libraries_of_window())
        if is_test:
            return subprocess.call(
                [str(PYTHON), "-m", "pytest", *(arguments[1:] or ["-n", "auto", "--dist", "worksteal"])],
                cwd=PROJECT,
            )
        return run_gridgame(arguments)
    except (SetupError, OSError) as failure:
        say(f"Error: {failure}")
        return 1
    except KeyboardInterrupt:
        return 130


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)  # standard output is kept for gridgame's own, such as JSON


def run_step(command: list[str], purpose: str) -> None:
    if subprocess.call(command, stdout=sys.stderr) != 0:
        raise SetupError(f"Could not {purpose}; the messages above say why.")


def create_environment() -> None:
    """An environment left half made, or whose Python has gone, is made again."""
    if PYTHON.exists() and any(PYTHON.parent.glob("pip*")):
        return
    if importlib.util.find_spec("ensurepip") is None:
        install_system_packages(["python{}.{}-venv".format(*sys.version_info)], "Python's venv module")
    say(f"Creating {ENVIRONMENT} ...")
    run_step([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)], "create the environment")


def install_project(extra: str) -> None:
    """Again only when pyproject.toml has changed or the checkout has moved."""
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)).hexdigest()
    stamps = {name: ENVIRONMENT / f"gridgame-{name or 'base'}.installed" for name in ("", extra)}
    if stamps[extra].exists() and stamps[extra].read_text() == wanted:
        return
    say("Installing GridGame and what it needs. The first time takes a few minutes ...")
    target = f"{PROJECT}[{extra}]" if extra else str(PROJECT)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    run_step([*pip, "--editable", target], "install GridGame")
    for stamp in stamps.values():
        stamp.write_text(wanted)


def libraries_of_window() -> dict[str, str]:
    """Those without which Qt would abort. None with no display: gridgame then says how to run headless."""
    platform = os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "")
    if platform == "xcb" or (not platform and os.environ.get("DISPLAY")):
        return {**QT_LIBRARIES, **X11_LIBRARIES}
    return QT_LIBRARIES if platform else {}


def install_qt_libraries(essential: dict[str, str]) -> None:
    """Tries for all that are missing, and goes on without them unless one is essential."""
    libraries = {**QT_LIBRARIES, **X11_LIBRARIES}
    missing = [library for library in libraries if not can_load(library)]
    if not missing:
        return
    try:
        install_system_packages([libraries[library] for library in missing], "Qt")
    except SetupError as failure:
        if any(library in essential for library in missing):
            raise
        say(f"Warning: {failure}")


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_packages(packages: list[str], needed_by: str) -> None:
    names = " ".join(packages)
    if shutil.which("apt-get") is None:
        raise SetupError(f"{needed_by} needs what Debian calls {names}. Install your system's equivalents.")
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]
    if not is_root():
        by_hand = f"apt-get update; apt-get install {names}"
        if shutil.which("sudo") is None or not agrees(f"{needed_by} needs {names}. Install with sudo?"):
            raise SetupError(f"{needed_by} needs system packages. As root, run:\n  {by_hand}")
        apt.insert(0, "sudo")
    say(f"Installing {names} ...")
    subprocess.call([*apt, "update"], stdout=sys.stderr)  # one stale source need not stop the installation
    run_step([*apt, "install", "--no-install-recommends", *packages], f"install {names}")


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def agrees(question: str) -> bool:
    if not sys.stdin.isatty():
        return False
    say(f"{question} [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def run_gridgame(arguments: list[str]) -> int:
    environment = {**os.environ, "GRIDGAME_COMMAND": f"python {sys.argv[0]}"}
    with subprocess.Popen([str(PYTHON), "-m", "gridgame_gui", *arguments], env=environment) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # it has had the same Ctrl+C, and is stopping its workers
            return process.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
