"""The bundled example studies.

Each is a folder of `cases` with an `example.toml`. Where the network may not be redistributed, the
folder holds only our additions, and a recipe in this package joins them to the data that a package brings.
"""

import difflib
import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.installation import bundled_folder, lazy
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.study.study import Study

_LEAST_SIMILARITY = 0.8  # lower would catch more typing errors, and offer examples for unrelated file names


@dataclass(frozen=True)
class Example:
    """A bundled study, as its `example.toml` describes it."""

    folder: Path
    title: str
    kind: str
    summary: str
    order: int
    """Its position in the list of the examples of its kind."""
    recipe: str | None = None
    """The function of this package, as `module:function`, that completes the study in the folder."""

    @property
    def name(self) -> str:
        return self.folder.name

    def load(self) -> Study:
        from gridgame_gui.formats.native.csv_folder import read_csv_folder  # late: the start page only lists

        study = read_csv_folder(self.folder)
        if self.recipe:
            module, function = self.recipe.split(":")
            study = lazy(f"{__name__}.{module}", function)(study)
        return study


@cache
def examples() -> dict[str, Example]:
    """The examples by name, in the order in which they are listed."""
    found = [
        Example(path.parent, **tomllib.loads(path.read_text(encoding="utf-8")))
        for path in bundled_folder("cases").glob("*/example.toml")
    ]
    found.sort(key=lambda example: (KINDS[example.kind].order, example.order))
    return {example.name: example for example in found}


def example_named(source: str | Path) -> Example | None:
    """The example that a name or its own folder stands for; any other path of that name comes first."""
    path = Path(source)
    example = examples().get(path.name.lower())
    if example is None:
        return None
    if path.exists():
        return example if path.resolve() == example.folder.resolve() else None
    return example if str(source).lower() == example.name else None


def load_source(source: str | Path, options: ImportOptions) -> Study:
    """Loads an example by its name, or else any file or folder that can be opened."""
    from gridgame_gui.formats.overrides import with_overrides  # late: the start page only lists
    from gridgame_gui.formats.registry import load_study

    example = example_named(source)
    if example is None:
        _refuse_misspelt_name(str(source))
        return load_study(source, options)
    for_any_study = ["kind", "fill_gaps", "first_day", "last_day", "settings"]
    for_any_study += ["decimal_mark"] if options.settings else []
    if options != ImportOptions(**{name: getattr(options, name) for name in for_any_study}):
        raise InputError(
            f"Import options do not apply to the example {example.name}. Convert it, then edit it."
        )
    return with_overrides(example.load(), options)


def _refuse_misspelt_name(source: str) -> None:
    from gridgame_gui.formats.matpower.catalogue import PREFIX, is_packaged  # late, as above

    if is_packaged(source) or find_path(Path(source)):
        return
    is_case = re.fullmatch(r"case\w+", source, re.IGNORECASE)
    similar = difflib.get_close_matches(source.lower(), examples(), 1, _LEAST_SIMILARITY)
    if meant := [PREFIX + source] if is_case else similar:
        raise InputError(f"{source}: there is no such file, folder or example. Did you mean {meant[0]}?")
