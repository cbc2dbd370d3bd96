"""The `gridgame` command."""

import io
import multiprocessing
import sys
from collections.abc import Sequence

import click

from gridgame_gui.cli.commands import gridgame
from gridgame_gui.errors import GridGameError, InputError
from gridgame_gui.installation import log_fault

WRONG_INPUT, NOT_SOLVED, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status. No failure comes out as a traceback."""
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks some of our signs
    try:
        return gridgame.main(arguments, prog_name="gridgame", standalone_mode=False) or 0
    except click.ClickException as mistake:
        mistake.show()
        return WRONG_INPUT
    except click.Abort:
        click.echo("Cancelled.", err=True)
        return INTERRUPTED
    except GridGameError as failure:
        click.echo(f"Error: {failure}", err=True)
        return WRONG_INPUT if isinstance(failure, InputError) else NOT_SOLVED
    except Exception as fault:
        _report_fault(fault)
        return NOT_SOLVED


def _report_fault(fault: Exception) -> None:
    """Gives an unexpected error a short message, and writes its traceback to the log."""
    if isinstance(fault, MemoryError):
        click.echo("Error: There is not enough memory for this study.", err=True)
        return
    path = log_fault(fault)
    details = f" The details are in {path}" if path else ""
    click.echo(
        f"Error: Something unexpected went wrong ({type(fault).__name__}: {fault}).{details}", err=True
    )
