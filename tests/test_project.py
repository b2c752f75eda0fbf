"""What holds for the project as a whole: its layers, its docs, its committed outputs."""

import ast
import csv
import os
import re
import subprocess
import sys
import tomllib
from functools import reduce
from inspect import getsource, ismodule
from pathlib import Path

import nbformat
import pytest
import yaml

import tasep
from tests.exports import exports, field_docstrings, member_docstrings, public_classes

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TAGS = {"parameters", "checks", "hide-input"}
# A blank screen. JupyterLab ignores the unit vh, and so takes the height of a very tall window.
GAP = '<div style="height: 2200px; height: 100vh"></div>'


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def run_python(block, names):
    """Each statement runs, and a line `x  # → text` must give that text."""
    for statement in ast.parse(block).body:
        _, _, shown = block.splitlines()[statement.end_lineno - 1].partition("# → ")
        if shown:
            assert str(eval(ast.unparse(statement), names)) == shown
        else:
            exec(ast.unparse(statement), names)


# A command, with any continued lines and its here-document, and then what it prints.
COMMAND = re.compile(
    r"""^\$\ ( (?:.*\\\n)* (?: .*<<\ ?['"]?(\w+)['"]?.*\n (?:.*\n)*? \2\n | .*\n ) )
    ( (?:(?!\$\ ).*\n)* )""",
    re.MULTILINE | re.VERBOSE,
)


def run_console(block):
    """Each `$ command` runs in bash, and prints the lines under it, with `...` for any left out."""
    assert block.startswith("$ ")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = {**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"}  # so the streams keep their order
    for command, _, shown in COMMAND.findall(block):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(["bash", "-c", command], env=env, encoding="utf-8", **pipes)
        pattern = "".join(
            r"(?:.*\n)*" if line == "..." else re.escape(line).replace(r"\.\.\.", ".*") + "\n"
            for line in map(str.rstrip, shown.splitlines())
        )
        printed = "".join(f"{line.rstrip()}\n" for line in done.stdout.splitlines())
        assert re.fullmatch(pattern, printed), f"$ {command}{printed}"
        assert bool(done.returncode) == ("Error: " in shown), f"$ {command}{printed}"


@pytest.mark.slow
@each([path for path in PAGES if re.search("```(python|console)", path.read_text("utf-8"))])
def test_examples_in_the_docs(path, tmp_path, monkeypatch):
    """A page's blocks run in their order, in one folder that is empty at first."""
    monkeypatch.chdir(tmp_path)
    names, text = {}, path.read_text("utf-8")
    for language, block in re.findall(r"```(python|console)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            run_python(block, names)
        elif os.name != "nt":
            run_console(block)


@pytest.mark.skipif(os.name == "nt", reason="The examples are for bash")
def test_a_wrong_example_would_be_seen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_console("$ cat > a <<'END'\n$ 1\n2.5\n3\nEND\n$ tail \\\n  -n 2 a\n2...\n...\n")
    run_console("$ echo 'Error: no' >&2; false\nError: no\n")
    for wrong in "$ tail -n 2 a\n2.5\n", "$ tail -n 1 a\n", "$ echo 205\n2.5\n", "$ false\n":
        with pytest.raises(AssertionError):
            run_console(wrong)


@each(PAGES)
def test_what_the_docs_name_exists(path):
    text = path.read_text("utf-8")
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (path.parent / target).exists()
    tests = "".join(file.read_text("utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    for name in re.findall(r"`(test_\w+)`", text):
        assert f"def {name}(" in tests
    for module, name in re.findall(r"`(paper|formulas|display|explore)\.([\w.]+)", text):
        reduce(getattr, name.split("."), getattr(tasep, module))


# One equation or a range of them: (7), (1a), (B.3), (9)–(11) or (9) to (11).
EQUATIONS = re.compile(r"\((\w\.)?(\d+)[ab]?\)(?:(?:–| to )\((?:\w\.)?(\d+)\))?")


def equations_in(text):
    text = re.sub(r"\\text\{(.*?)\}", r"\1", text)
    found = set()
    for appendix, first, last in EQUATIONS.findall(text):
        found |= {f"{appendix}{number}" for number in range(int(first), int(last or first) + 1)}
    return found


def test_the_map_leads_to_a_notebook_that_names_each_equation():
    prose = {}
    for path in NOTEBOOKS:
        cells = nbformat.read(path, 4).cells
        prose[path.name[:2]] = "\n".join(x.source for x in cells if x.cell_type == "markdown")

    mapped = set()
    for row in re.findall(r"(?m)^\| \(.*", (ROOT / "docs" / "paper-map.md").read_text("utf-8")):
        equations, _, _, notebooks, _ = row.strip("| ").split(" | ")
        text = "\n".join(prose[number] for number in notebooks.split(", "))
        assert equations_in(equations) <= equations_in(text), row
        mapped |= equations_in(equations)
    assert mapped == equations_in("(1)–(47), (A.1)–(A.4), (B.1)–(B.14)")


def test_every_export_is_documented():
    """And so is each member of a result. tests/website looks for each in the built reference."""
    constants = {}
    for path in (ROOT / "tasep").rglob("*.py"):
        constants |= {k: v for k, v in field_docstrings(path.read_text("utf-8")).items() if v}
    docstrings = {
        name: item.__doc__
        if callable(item) or ismodule(item)
        else constants.get(name.split(".")[-1])
        for name, item in exports().items()
    }
    for cls in public_classes():
        name = f"{cls.__module__}.{cls.__name__}"
        docstrings[name] = ast.get_docstring(ast.parse(getsource(cls)).body[0])  # none made up
        docstrings |= {f"{name}.{member}": text for member, text in member_docstrings(cls).items()}
    assert {"Run.blocked", "Series.coefficients", "Estimate.error", "Panel.exact"} <= {
        ".".join(name.split(".")[-2:]) for name in docstrings
    }
    missing = [name for name, text in docstrings.items() if not text]
    assert not missing, "\n".join(["Give each a docstring, or an underscore:", *sorted(missing)])


@each(NOTEBOOKS)
def test_notebooks_are_committed_run_and_clean(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # nbval would pass over a cell without a count.
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert code[0].metadata.tags == ["parameters"] and "widgets" not in notebook.metadata
    for cell in notebook.cells:
        folded = "hide-input" in cell.metadata.get("tags", [])
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == folded
    for cell in code:
        assert "NBVAL" not in cell.source and set(cell.metadata.get("tags", [])) <= TAGS
        assert all(output.get("name") != "stderr" for output in cell.outputs)
        if "explore." in cell.source:
            assert set(cell.outputs[0].data) == {"image/png", "text/plain"}


def numbered(cells, word):
    """The text of each cell that has a heading such as "Exercise 1", by its number."""
    headings = [re.match(rf"### {word} (\d+)\n", cell.source) for cell in cells]
    return {int(heading[1]): heading.string for heading in headings if heading}


@each(NOTEBOOKS)
def test_solutions_come_last_and_are_linked_both_ways(path):
    cells = nbformat.read(path, 4).cells
    sections = [place for place, cell in enumerate(cells) if re.search("(?m)^## ", cell.source)]
    lesson, last_section = cells[: sections[-1]], cells[sections[-1] :]
    opening, *_, gap, closing = last_section
    assert opening.source.startswith("## Solutions\n") and opening.source.endswith(GAP)

    exercises = numbered(lesson, "Exercise")
    solutions = numbered(last_section, "Solution")
    assert exercises and list(exercises) == list(solutions) == list(range(1, len(exercises) + 1))
    for number in exercises:
        assert f"](#Solution-{number})" in exercises[number]
        assert f"](#Exercise-{number})" in solutions[number]

    # Run All Cells scrolls to the last cell, so no solution may be near it. The site needs neither.
    assert gap.source == GAP and "](#Exercise-1)" in closing.source
    assert gap.metadata.tags == closing.metadata.tags == ["remove-cell"]


@pytest.mark.parametrize("name", ["fig5", "fig6", "fig7", "mean_field", "genes_initiation"])
def test_committed_figures_are_precise(name):
    rows = csv.DictReader((ROOT / "figures" / f"{name}.csv").read_text("utf-8").splitlines())
    errors = [float(row["y_error"]) / float(row["y"]) for row in rows if row["y_error"]]
    assert len(errors) > 10 and max(errors) <= 1e-3


def test_the_conda_environment_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    listed = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    python, *packages, pip, ours = listed
    # Binder understands only one fixed version.
    assert python == project["requires-python"].replace(">", "python")
    assert packages == [needed for needed in project["dependencies"] if ";" not in needed]
    assert (pip, ours) == ("pip", {"pip": ["-e ."]})


def test_the_citation_file_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert (citation["version"], citation["license"]) == (project["version"], project["license"])
    assert citation["references"][0]["url"].endswith("1305.0376")
