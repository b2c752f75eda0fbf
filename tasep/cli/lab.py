"""`tasep lab`: editable copies of the notebooks, in JupyterLab."""

import os
import subprocess
import sys
from pathlib import Path

import click

from tasep.cli.batch import shipped_notebooks
from tasep.files import replacing

EXAMPLES = """\b
Examples:
  tasep lab
  tasep lab --dir course --no-launch
  tasep lab --port 8899 --no-browser
"""


@click.command(epilog=EXAMPLES, context_settings={"ignore_unknown_options": True})
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="tasep-notebooks",
    show_default=True,
    help="Where the copies live.",
)
@click.option("--no-launch", is_flag=True, help="Only make the copies.")
@click.argument("jupyter_options", nargs=-1, type=click.UNPROCESSED)
def lab(folder: Path, no_launch: bool, jupyter_options: tuple[str, ...]) -> None:
    """Open editable copies of the notebooks in JupyterLab.

    A copy that exists is never overwritten: delete it to get a fresh one.
    """
    for notebook in shipped_notebooks():
        copy = folder / notebook.name
        if os.path.lexists(copy):
            click.echo(f"kept   {copy}")
            continue
        with replacing(copy) as draft:
            draft.write_bytes(notebook.read_bytes())
        click.echo(f"copied {copy}")
    if no_launch:
        return
    command = [sys.executable, "-m", "jupyterlab", *jupyter_options]
    os.chdir(folder)
    if os.name == "nt":  # where exec would leave the server running behind the prompt
        sys.exit(subprocess.call(command))
    sys.stdout.flush()
    os.execv(sys.executable, command)  # so that Ctrl-C is JupyterLab's to answer
