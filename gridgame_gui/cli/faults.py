"""An unexpected error gets a short message; its traceback goes to the log."""

import click

from gridgame_gui.logs import log_fault


def report_fault(fault: Exception) -> None:
    if isinstance(fault, MemoryError):
        click.echo("Error: There is not enough memory for this study.", err=True)
        return
    path = log_fault(fault)
    details = f" The details are in {path}" if path else ""
    click.echo(
        f"Error: Something unexpected went wrong ({type(fault).__name__}: {fault}).{details}", err=True
    )
