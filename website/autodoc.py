"""The reference: pages for autodoc and sphinx-click, and how they read the package's plain text."""

import importlib
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils import new_document
from myst_parser.parsers.sphinx_ import MystParser
from numpy.typing import ArrayLike
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinx.util.typing import stringify_annotation

import tasep
from tasep.cli import main

MODULES = ["genes", "inference", "simulation", "paper", "formulas", "display", "explore", "check"]
# Each is named where it is defined, since that is where autodoc finds its docstring.
CONSTANTS = {"tasep.genes": ["tasep.genes.gene.GENETIC_CODE"]}
RESULTS = [
    "model.lattice.Lattice",
    "exact.series.Series",
    "exact.evaluation.Estimate",
    "exact.master.SteadyState",
    "exact.master.Probabilities",
    "simulation.run.Run",
    "simulation.run.Runs",
    "simulation.trajectories.Trajectory",
    "simulation.critical_path.Sensitivity",
    "simulation.series.SimulatedSeries",
    "genes.readers.rates.CodonRates",
    "genes.readers.layouts.Profile",
    "paper.method.Path",
    "paper.appendix_b.Step",
    "paper.matrix_product.PureOpen",
    "display.chart.Panel",
    "display.histories.Film",
    "display.typeset.Typeset",
    "explore.widget.Explorer",
]
RESULTS_PAGE = (
    "What the functions return, and what `Open` and `Ring` share. You need not import these."
)
COMMANDS_PAGE = f"""Each command prints the same with `--help`.

.. click:: tasep.cli:main
   :prog: tasep
   :nested: full
   :commands: {", ".join(main.commands)}
"""

VERBATIM = re.compile(
    r"""
    ( ^[ ]{4} .*     # an indented line of code
    | ` [^`]* `      # `code`
    | \$ [^$]* \$    # $TeX$
    )
    """,
    re.MULTILINE | re.VERBOSE,
)
_INDEX = r"""
    (?: \( ([^()]*) \)   # in brackets, such as (n - 1)
      | ([^\W_]+) \b     # or letters and digits, such as 12
    )
"""
SUBSCRIPT = re.compile(rf"(?<=\b\w) _ {_INDEX}", re.VERBOSE)  # after a single letter, as in c_1
SUPERSCRIPT = re.compile(rf"\^ {_INDEX}", re.VERBOSE)  # as in r^2
COEFFICIENT = re.compile(r"\b ([cf]) (\d) \b", re.VERBOSE)  # c1 or f2
# What is left out of a name to give the short one by which the pages call it.
PREFIX = re.compile(
    r"""
    ^tasep\.                      # tasep.simulate is known as simulate
    ( [a-z_.]* \. (?=[A-Z]) )?    # tasep.simulation.run.Run.table is known as Run.table
    """,
    re.VERBOSE,
)


def write(folder: Path) -> list[str]:
    """Write the pages, and return their names in reading order."""
    classes = [f".. autoclass:: tasep.{name}()" for name in RESULTS]
    pages = {
        "tasep": _module_page("tasep"),
        "results": ["Results and base classes", RESULTS_PAGE, *classes],
        **{f"tasep.{name}": _module_page(f"tasep.{name}") for name in MODULES},
        "command-line": ["Command line", COMMANDS_PAGE],
    }
    folder.mkdir(parents=True)
    for name, (title, *parts) in pages.items():
        text = "\n\n".join([f"{title}\n{'=' * len(title)}", *parts])
        (folder / f"{name}.rst").write_text(text, "utf-8")
    return list(pages)


def _module_page(name: str) -> list[str]:
    """The title and the paragraphs of a module's page."""
    if name == "tasep":
        return [name, ".. automodule:: tasep\n   :show-inheritance:"]

    # What `tasep` itself exports is described on its page, and only mentioned here.
    module = importlib.import_module(name)
    elsewhere = []
    for export in module.__all__:
        if getattr(tasep, export, None) is getattr(module, export):
            elsewhere.append(export)

    page = [name, f".. automodule:: {name}\n   :exclude-members: {', '.join(elsewhere)}"]
    for constant in CONSTANTS.get(name, []):
        page.append(f".. autodata:: {constant}")
    if elsewhere:
        listed = ", ".join(f"`{export}`" for export in elsewhere)
        page.append(f"It also exports {listed}.")
    return page


class Docstring(SphinxDirective):
    """Plain text, read as Markdown, which forgives more than reStructuredText does."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        parts = VERBATIM.split("\n".join(self.content))  # prose and verbatim text, by turns
        parts[::2] = map(_prose, parts[::2])
        document = new_document(self.get_location(), self.state.document.settings)
        MystParser().parse("".join(parts), document)
        return document.children


def _prose(text: str) -> str:
    """Prose as Markdown. Docstrings write maths as in a terminal: c_1, r^(n - 1), a*b < c."""
    text = text.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ")
    text = text.replace("<", r"\<").replace("*", r"\*")
    text = COEFFICIENT.sub(r"\1_\2", text)
    text = SUBSCRIPT.sub(r"{sub}`\1\2`", text)
    return SUPERSCRIPT.sub(r"{sup}`\1\2`", text)


def read_as_plain_text(
    app: Sphinx, kind: str, name: str, item: Any, options: Any, lines: list[str]
) -> None:
    """Wrap a docstring's lines in our directive, so that `Docstring` reads them."""
    if any(lines):
        lines[:] = [".. docstring::", "", *(f"   {line}" for line in lines), ""]


def mend_signature(
    app: Sphinx, kind: str, name: str, item: Any, options: Any, arguments: str, returned: str
) -> tuple[str, str]:
    """autodoc would spell out ArrayLike, and give an explorer the type of the view inside it."""
    if declared := getattr(item, "__signature__", None):
        returned = stringify_annotation(declared.return_annotation, "smart")
    if arguments:
        spelt_out = stringify_annotation(ArrayLike, "smart")
        arguments = arguments.replace(spelt_out, "ArrayLike")
    return arguments, returned


def shorten_arrays(app: Sphinx, doctree: nodes.document) -> None:
    """Leave `ndarray` of `ndarray[tuple[Any, ...], dtype[float64]]`."""
    for kind in list(doctree.findall(addnodes.pending_xref)):
        if kind["reftarget"] == "numpy.ndarray":
            _remove_brackets_after(kind)


def _remove_brackets_after(node: nodes.Element) -> None:
    """If a "[" follows the node, remove all from there to the matching "]"."""
    siblings = node.parent.children
    after = node.parent.index(node) + 1
    depth = 0
    while after < len(siblings):
        text = siblings[after].astext()
        if text == "[":
            depth += 1
        elif depth == 0:
            return
        elif text == "]":
            depth -= 1
        del siblings[after]


def examples_as_code(app: Sphinx, context: Any, lines: list[str]) -> None:
    """Show a command's examples as a block of code.

    They are the lines that click does not wrap, which sphinx-click marks with a bar.
    """
    all_marked = all(line.startswith("| ") for line in lines if line)
    if lines and all_marked:
        indented = [f"   {line.removeprefix('| ')}" for line in lines]
        lines[:] = ["::", "", *indented]


def link_names(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """On any page, a name in backticks leads to its entry: `simulate`, `Run.table`, `tasep lab`."""
    entries = _entries(app)
    for code in list(doctree.findall(nodes.literal)):
        name = re.sub(r"\(.*\)$", "", code.astext())  # `simulate(model)` names `simulate`
        if name in entries and isinstance(code.parent, nodes.paragraph):
            page, anchor = entries[name]
            code.replace_self(make_refnode(app.builder, docname, page, anchor, code.deepcopy()))


def _entries(app: Sphinx) -> dict[str, tuple[str, str]]:
    """The page and the anchor of each entry of the reference, by its full and its short name."""
    entries = {}
    for name, entry in app.env.domains.python_domain.objects.items():
        if entry.objtype != "module":
            short_name = PREFIX.sub("", name)
            entries[short_name] = entries[name] = entry.docname, entry.node_id
    for command in main.commands:
        entries[f"tasep {command}"] = "reference/command-line", f"tasep-{command}"
    return entries


def setup(app: Sphinx) -> None:
    app.add_directive("docstring", Docstring)
    app.connect("autodoc-process-docstring", read_as_plain_text)
    app.connect("autodoc-process-signature", mend_signature)
    app.connect("doctree-read", shorten_arrays)
    app.connect("sphinx-click-process-arguments", lambda app, context, lines: lines.clear())
    app.connect("sphinx-click-process-epilog", examples_as_code)
    app.connect("doctree-resolved", link_names)
