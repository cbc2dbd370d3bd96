"""packaging/start.py in a copy of its own, with stand-ins for the programs that would need the network."""

import io
import os
import runpy
import shutil
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are shell scripts")

START = Path(__file__).parents[2] / "packaging" / "start.py"


class Keyboard(io.StringIO):
    def isatty(self):
        return True


class Checkout:
    """Its environment is made but empty, and its system has every library."""

    def __init__(self, folder):
        self.folder, self._log = folder, folder / "calls"
        (folder / "packaging").mkdir(parents=True)
        (folder / "pyproject.toml").write_text("first")
        self._main = runpy.run_path(shutil.copy(START, folder / "packaging"))["main"]
        self.settings = self._main.__globals__
        self.settings.update(QT_LIBRARIES={}, X11_LIBRARIES={})
        for program in (".venv/bin/python", ".venv/bin/pip", "system/apt-get", "system/sudo"):
            self.stand_in(program)
        (folder / "system/env").symlink_to(shutil.which("env", path=os.defpath))

    def stand_in(self, program, then=""):
        path = self.folder / program
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#!/bin/sh\necho "{path.name} $*" >> "{self._log}"\n{then}\n')
        path.chmod(0o755)

    def lack(self, group):
        self.settings[group] = {"libc.so.6": "present", f"lib{group}.so.0": "absent"}

    def start(self, *arguments):
        """The exit status, and the command lines of the programs it called."""
        self._log.write_text("")
        return self._main(list(arguments)), self._log.read_text().splitlines()


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    checkout = Checkout(tmp_path / "Études d'été")
    monkeypatch.setenv("PATH", str(checkout.folder / "system"))
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(sys, "stdin", io.StringIO("yes\n"))  # piped in, which is nobody's consent
    return checkout


def installs(calls):
    return [call.partition("--editable ")[2] for call in calls if "pip install" in call]


def test_arguments_status_and_output_are_gridgames(checkout, capfd):
    checkout.stand_in(".venv/bin/python", 'case $2 in pip) echo noise;; *) printf "<%s>" "$@"; exit 3;; esac')
    assert checkout.start("run", "my study", "--json")[0] == 3
    assert capfd.readouterr().out == "<-m><gridgame_gui><run><my study><--json>"


def test_it_installs_again_only_when_the_project_file_changes(checkout):
    assert installs(checkout.start()[1]) == [str(checkout.folder)]
    assert checkout.start() == (0, ["python -m gridgame_gui"])
    (checkout.folder / "pyproject.toml").write_text("second")
    assert installs(checkout.start()[1]) == [str(checkout.folder)]


def test_the_tests_bring_their_own_tools_once(checkout):
    checkout.start()
    calls = checkout.start("test")[1]
    assert (installs(calls), calls[-1]) == (
        [f"{checkout.folder}[test]"],
        "python -m pytest -n auto --dist worksteal",
    )
    assert checkout.start("test", "-k", "rules")[1] == ["python -m pytest -k rules"]


def test_a_failed_installation_stops_it_and_is_tried_again(checkout, capfd):
    checkout.stand_in(".venv/bin/python", "exit 1")
    status, calls = checkout.start()
    assert (status, len(calls)) == (1, 1)
    assert "Error: Could not install GridGame" in capfd.readouterr().err
    assert installs(checkout.start()[1]) == [str(checkout.folder)]


@pytest.mark.parametrize("lost", ["python", "pip"])
def test_a_half_made_environment_is_made_again(checkout, monkeypatch, lost):
    (checkout.folder / ".venv/bin" / lost).unlink()
    checkout.stand_in("system/python3", "exit 1")
    monkeypatch.setattr(sys, "executable", str(checkout.folder / "system/python3"))
    assert checkout.start() == (1, [f"python3 -m venv --clear {checkout.folder / '.venv'}"])


def test_an_old_python_is_refused(checkout, capfd):
    checkout.settings["OLDEST_PYTHON"] = (3, 99)
    assert checkout.start() == (1, [])
    assert "needs Python 3.99 or later" in capfd.readouterr().err


def test_root_gets_the_missing_libraries_unasked(checkout, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    checkout.lack("QT_LIBRARIES")
    assert checkout.start()[1][1:] == [
        "apt-get --quiet --yes update",
        "apt-get --quiet --yes install --no-install-recommends absent",
        "python -m gridgame_gui",
    ]
    assert checkout.start("examples")[1] == ["python -m gridgame_gui examples"]


@pytest.mark.parametrize(("answer", "uses_sudo"), [("y\n", True), ("\n", False), ("no\n", False)])
def test_others_are_asked_first(checkout, monkeypatch, answer, uses_sudo):
    monkeypatch.setattr(sys, "stdin", Keyboard(answer))
    checkout.lack("QT_LIBRARIES")
    assert any(call.startswith("sudo") for call in checkout.start()[1]) == uses_sudo


@pytest.mark.parametrize(
    ("lacking", "display", "arguments", "goes_on"),
    [
        ("X11_LIBRARIES", "DISPLAY", [], False),
        ("X11_LIBRARIES", "DISPLAY", ["test"], True),
        ("X11_LIBRARIES", "WAYLAND_DISPLAY", [], True),
        ("QT_LIBRARIES", "WAYLAND_DISPLAY", [], False),
        ("QT_LIBRARIES", None, [], True),
        ("QT_LIBRARIES", None, ["test"], False),
    ],
)
def test_it_stops_only_where_qt_would_crash(
    checkout, monkeypatch, capfd, lacking, display, arguments, goes_on
):
    if display:
        monkeypatch.setenv(display, "somewhere")
    checkout.lack(lacking)
    status, calls = checkout.start(*arguments)
    assert (status, len(calls)) == ((0, 2) if goes_on else (1, 1))
    assert "apt-get install absent" in capfd.readouterr().err


def test_another_distribution_is_told_what_to_look_for(checkout, capfd):
    (checkout.folder / "system/apt-get").unlink()
    checkout.lack("QT_LIBRARIES")
    assert checkout.start("test")[0] == 1
    assert "what Debian calls absent" in capfd.readouterr().err
