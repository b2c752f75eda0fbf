"""`tasep lab`: editable copies of the notebooks, in JupyterLab."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import click

from tasep._support.files import replacing
from tasep.cli.notebooks import shipped_notebooks

# JupyterLab cannot follow a link out of its folder, so the docs and pictures go inside that of the
# notebooks. For each kind of page: how its links begin, and how they must begin in the copy.
LINKS = {
    ".ipynb": {b"](../docs/": b"](docs/", b"](../figures/": b"](docs/figures/"},
    ".md": {b"](../notebooks/": b"](../", b"](../figures/": b"](figures/"},
}
# With any of these options, the user has chosen what JupyterLab shows first.
START_OPTIONS = ["default_url", "notebook-dir", "notebook_dir", "root_dir"]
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

    The docs are copied too. A copy that exists is never overwritten: delete it to get a fresh
    one. Any other option is passed on to JupyterLab.
    """
    notebooks = shipped_notebooks()
    for notebook in notebooks:
        copy = folder / notebook.name
        if _copy(notebook, copy):
            click.echo(f"copied {copy}")
        else:
            click.echo(f"kept   {copy}")

    shipped = notebooks[0].parents[1]  # the folder that holds notebooks/, docs/ and figures/
    for page in shipped.glob("docs/*.*"):
        _copy(page, folder / "docs" / page.name)
    for picture in shipped.glob("figures/*.png"):
        _copy(picture, folder / "docs" / "figures" / picture.name)

    if not no_launch:
        _launch(folder, notebooks[0].name, jupyter_options)


def _launch(folder: Path, first_notebook: str, options: tuple[str, ...]) -> None:
    """Hand the terminal over to JupyterLab, started in `folder`."""
    command = [sys.executable, "-m", "jupyterlab", *options]
    given = " ".join(options)
    if not any(option in given for option in START_OPTIONS):
        command.append(f"--LabApp.default_url=/lab/tree/{first_notebook}")

    os.chdir(folder)
    if os.name == "nt":  # on Windows, exec would leave the server running behind the prompt
        sys.exit(_wait_through_ctrl_c(command))
    sys.stdout.flush()
    os.execv(sys.executable, command)  # JupyterLab replaces this process, and answers Ctrl-C itself


def _wait_through_ctrl_c(command: list[str]) -> int:
    """Run the command to its end, and return its exit status.

    Ctrl-C reaches both processes. A KeyboardInterrupt here would make `subprocess` kill the
    command in the middle of its own shutdown.
    """
    earlier_handler = signal.signal(signal.SIGINT, lambda *_: None)  # SIG_IGN could be inherited
    try:
        return subprocess.call(command)
    finally:
        signal.signal(signal.SIGINT, earlier_handler)


def _copy(file: Path, copy: Path) -> bool:
    """Copy the file, with its links pointing to the other copies.

    If the copy exists already, this leaves it alone and returns False.
    """
    if os.path.lexists(copy):
        return False
    content = file.read_bytes()
    for old, new in LINKS.get(file.suffix, {}).items():
        content = content.replace(old, new)
    with replacing(copy) as draft:
        draft.write_bytes(content)
    return True
