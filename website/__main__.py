"""`python -m website`, which `make site` runs."""

from functools import partial
from pathlib import Path

import click

from website import ROOT
from website.build import build
from website.explorers import write_assets


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default=ROOT / "build" / "site")
@click.option("--coarse", is_flag=True, help="A quick draft: three stops on each slider.")
def main(folder: Path, coarse: bool) -> None:
    """Build the site into FOLDER, by default build/site. A warning or a dead link is an error."""
    try:
        build(ROOT, folder, partial(write_assets, coarse=coarse))
    except (ValueError, OSError) as error:
        raise click.ClickException(str(error)) from None
    megabytes = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
    click.echo(f"Open {(folder / 'index.html').resolve().as_uri()} ({megabytes:.0f} MB in all).")


if __name__ == "__main__":
    main(prog_name="python -m website")
