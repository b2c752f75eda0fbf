"""The steps of a build: gather the sources, run Sphinx, add the assets, check the links."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path

from website import HERE, ROOT, autodoc, front, links

MARK = ".tasep-site"  # a folder that holds this file is a built site, and may be replaced
MATHJAX = "sphinx-mathjax-offline"


def build(project: Path, folder: Path, write_explorers: Callable[[Path], object]) -> None:
    """Build the site of `project` into `folder`, which a failed build leaves as it was."""
    folder = folder.resolve()
    holds_files = folder.exists() and any(folder.iterdir())
    if holds_files and not (folder / MARK).exists():
        raise ValueError(f"{folder} holds files that are not a built site. Name a new folder.")

    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".site-") as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        gather(project, source)
        run_sphinx(project, source, site)
        remove_unused_assets(site / "_static")
        copy_mathjax(site / "_static" / "mathjax")
        write_explorers(site / "_static" / "explorers")
        if faults := links.faults(site):
            raise ValueError("\n".join(["Mend these links:", *faults]))

        (site / MARK).touch()
        if folder.exists():
            folder.rename(Path(scratch, "previous"))
        site.rename(folder)


def gather(project: Path, source: Path) -> None:
    """Put Sphinx's sources in `source`. Pages keep their places, so that their links hold."""
    notebooks = sorted(project.glob("notebooks/*.ipynb"))
    docs = sorted(project.glob("docs/*.md"))
    for path in project / "README.md", *notebooks, *docs:
        copy = source / path.relative_to(project)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    shutil.copyfile(HERE / "bibliography.md", source / "bibliography.md")

    reference_pages = autodoc.write(source / "reference")
    front.write(source, notebooks, reference_pages)


def run_sphinx(project: Path, source: Path, site: Path) -> None:
    """Build the pages of `source` into `site`. Any warning is raised as a ValueError."""
    command = [sys.executable, "-X", "utf8", "-m", "sphinx"]
    command += ["--quiet", "--no-color", "--fail-on-warning"]
    command += ["--define", f"project_folder={project.resolve()}"]
    command += ["--conf-dir", str(HERE), "--doctree-dir", str(source.with_name("doctrees"))]
    command += [str(source), str(site)]
    done = subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, encoding="utf-8")
    if done.returncode:
        faults = done.stderr.replace(f"{source}{os.sep}", "").strip()
        raise ValueError(f"Mend these pages:\n{faults}")


def remove_unused_assets(static: Path) -> None:
    """Remove the theme's source maps and translations."""
    for pattern in "*.map", "*.po", "*.mo":
        for unused in list(static.rglob(pattern)):
            unused.unlink()


def copy_mathjax(folder: Path) -> None:
    """Copy the one script and the fonts that the pages use, which are 2 MB of the package's 24."""
    installed = distribution(MATHJAX).locate_file(f"{MATHJAX}/static/mathjax")
    package = Path(str(installed))
    fonts = "output/chtml/fonts/woff-v2"
    shutil.copytree(package / fonts, folder / fonts)
    shutil.copy(package / "tex-chtml-full.js", folder)
