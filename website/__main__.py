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

    files = [path for path in folder.rglob("*") if path.is_file()]
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    front_page = (folder / "index.html").resolve()
    click.echo(f"Open {front_page.as_uri()} ({megabytes:.0f} MB in all).")


if __name__ == "__main__":
    main(prog_name="python -m website")
