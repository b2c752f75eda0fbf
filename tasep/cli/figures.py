"""`tasep figures`: regenerate the figures, with a record of how each was made."""

import ast
import json
import warnings
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import click

from tasep._support.files import writing
from tasep._support.progress import progress_bar
from tasep.cli.kernels import side_by_side
from tasep.cli.notebooks import Notebook, shipped_notebooks
from tasep.cli.record import deliver, read_record
from tasep.cli.staging import staging_folder

EXAMPLES = """\b
Examples:
  tasep figures
  tasep figures fig5 --out mine -p k 2 -p k2 20 -p rtol 0.003
  tasep figures 07 --out mine -p sequence_file genes.fasta -p alpha 0.1
"""


@click.command(epilog=EXAMPLES)
@click.argument("names", nargs=-1)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="figures",
    show_default=True,
    help="The folder to write to.",
)
@click.option(
    "-p",
    "--parameter",
    "settings",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a parameter in each notebook that has it, to a number, a list such as '[2, 4]', "
    "None, true, false, or text such as 1/3 or a file's name.",
)
@click.option("--list", "listing", is_flag=True, help="List the figures and parameters instead.")
def figures(
    names: tuple[str, ...], out: Path, settings: tuple[tuple[str, str], ...], listing: bool
) -> None:
    """Run the notebooks, and write their figures as PNG, PDF and CSV.

    NAMES chooses notebooks (04 or 04_examples) or figures (fig5). The default is all of them.
    A notebook's files replace the old ones only once it has run to its end. The file record.json
    gives each figure's notebook, parameters and versions.
    """
    notebooks = [Notebook.read(path) for path in shipped_notebooks()]
    _explain_bare_numbers(notebooks, names)
    chosen = _choose(notebooks, names)
    if listing:
        _list(chosen)
        return

    _set_parameters(chosen, dict(settings))
    read_record(out)  # this refuses a record.json of another program before any work is done
    first_figure = chosen[0].figures[0]
    with ExitStack() as stack:
        with writing(out / f"{first_figure}.png"):
            staging = stack.enter_context(staging_folder(out))
        failures = _run(chosen, staging, out)
    if failures:
        kept = "The figures of a failed notebook are as they were."
        raise ValueError("\n".join([*failures, kept]))


def _explain_bare_numbers(notebooks: list[Notebook], names: tuple[str, ...]) -> None:
    """Say that 6 names a notebook, since the user may well have meant the paper's figure 6."""
    figures = []
    for notebook in notebooks:
        figures += notebook.figures

    for notebook in notebooks:
        for name in notebook.names.intersection(names):
            if f"fig{name}" in figures:
                taken = f"Taking {name} for the notebook {notebook.path.stem}."
                click.echo(f"{taken} For the paper's figure {name}, ask for fig{name}.", err=True)


def _choose(notebooks: list[Notebook], names: tuple[str, ...]) -> list[Notebook]:
    """The notebooks to run. One that is not named itself keeps only its figures that are named."""
    _refuse_unknown(notebooks, names)
    for notebook in notebooks:
        wanted_whole = not names or notebook.names.intersection(names)
        if not wanted_whole:
            notebook.figures = [figure for figure in notebook.figures if figure in names]
    return [notebook for notebook in notebooks if notebook.figures]


def _refuse_unknown(notebooks: list[Notebook], names: tuple[str, ...]) -> None:
    """Refuse a name that is neither a notebook's nor a figure's."""
    unknown = set(names)
    choices = []
    for notebook in notebooks:
        unknown -= {*notebook.names, *notebook.figures}
        choices += [notebook.path.stem, *notebook.figures]
    if unknown:
        problem = f"There is no notebook or figure {min(unknown)!r}"
        raise ValueError(f"{problem}. Choose from: {', '.join(choices)}.")


def _list(notebooks: list[Notebook]) -> None:
    """Print each notebook's figures, and its parameters with their defaults."""
    for notebook in notebooks:
        click.echo(f"{notebook.path.stem}: {', '.join(notebook.figures)}")
        for name, default in notebook.parameters.items():
            click.echo(f"    {name} = {default!r}")


def _set_parameters(notebooks: list[Notebook], settings: dict[str, str]) -> None:
    """Put the user's settings in place of the defaults, and check them."""
    known: set[str] = set()
    for notebook in notebooks:
        known.update(notebook.parameters)
    for name in settings:
        if name not in known:
            choices = ", ".join(sorted(known))
            raise ValueError(f"There is no parameter {name!r}. Choose from: {choices}.")

    for notebook in notebooks:
        for name, default in notebook.parameters.items():
            if name in settings:
                notebook.parameters[name] = _value(settings[name], default)
        notebook.check()


def _value(text: str, default: object) -> Any:
    """The value that `text` gives to a parameter, read according to the type of its default.

    Text that cannot be read stays text. The notebook's own checks then accept it, as they do
    "1/3", or refuse it with a message that names the parameter.
    """
    if isinstance(default, str):
        return text
    with suppress(click.BadParameter, ValueError, SyntaxError, TypeError):
        if isinstance(default, bool):
            return click.BOOL.convert(text, None, None)
        literal = ast.literal_eval(text)
        return json.loads(
            json.dumps(literal)
        )  # as record.json will hold it: a tuple becomes a list
    return text


def _run(notebooks: list[Notebook], staging: Path, out: Path) -> list[str]:
    """Run the notebooks, and return a message for each one that failed.

    They write into `staging`. A notebook's figures move to `out` as soon as it has succeeded.
    """
    failures = []
    outcomes = side_by_side(notebooks, staging)
    with closing(outcomes), progress_bar("running", len(notebooks), " notebooks") as bar:
        for notebook, failure, cautions in outcomes:
            bar.update()
            stem = notebook.path.stem
            for caution in cautions:
                warnings.warn(f"{stem}: {caution}", stacklevel=1)
            if failure:
                # The message may name the staging folder, which the user has never heard of.
                failures.append(failure.replace(str(staging), str(out)))
                continue

            try:
                deliver(notebook, staging, out)
                bar.write(f"{stem}: wrote {', '.join(notebook.figures)} in {out}")
            except (ValueError, OSError) as error:
                failures.append(str(error))
    return failures
