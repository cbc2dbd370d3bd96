"""`gridgame convert`."""

import click

from gridgame_gui.errors import InputError
from gridgame_gui.examples import load_source
from gridgame_gui.formats.common.files import is_same_file
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.registry import save_study
from gridgame_gui.runs.checks import note_texts


def convert_command(source: str, target: str, options: ImportOptions) -> None:
    if is_same_file(source, target):
        raise InputError(
            f"That would overwrite {source}, and lose whatever else it holds. Give the target another name."
        )
    study = load_source(source, options)
    if options.kind:
        study = study.with_settings(study=options.kind)
    save_study(study, target)
    click.echo("\n".join([*note_texts(study), f"Wrote {target}"]), err=True)
