"""A short text that is the same for two runs only if they must give the same result."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from gridgame_gui.installation import installed_version
from gridgame_gui.study.fingerprint import InputFingerprinter, digest_of
from gridgame_gui.study.study import Study

_SOLVING_PACKAGES = ("games", "markets", "periods", "solving", "study")


class Fingerprinter:
    """Makes the fingerprint of a run from that of its inputs, the solver, the kind of study and the rules."""

    def __init__(self) -> None:
        self.of_inputs = InputFingerprinter()

    def __call__(self, study: Study, kind: str, rules: Sequence[str] | None = None) -> str:
        return digest_of([solver_version(), kind, rules, self.of_inputs(study)])


@cache
def solver_version() -> str:
    """A digest of the release, HiGHS and, where the sources are at hand, every line that solves."""
    package = Path(__file__).resolve().parents[1]
    sources = sorted(path for name in _SOLVING_PACKAGES for path in (package / name).rglob("*.py"))
    texts = [path.read_text(encoding="utf-8") for path in sources]
    return digest_of([installed_version("gridgame"), installed_version("highspy"), texts])
