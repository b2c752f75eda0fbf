"""The build, on a small project of its own; the reference; the bibliography."""

import importlib
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import tasep
from website import HERE, ROOT, reference
from website.build import MARK, build

NEW_PAGE = """# A new page

[script](../scripts/a%20b.py), [folder](../scripts),
[picture](../figures/fig5.png), [licence](../LICENSE)

![A picture](../figures/fig5.png)
"""


def stub_explorers(folder):
    folder.mkdir()
    for name in "explorers.js", "explorers.css", "boxes.js", "two_slow_sites.js":
        (folder / name).touch()


@pytest.fixture
def project(tmp_path):
    """The real pages' names with next to nothing in them, and one page more."""
    project = tmp_path / "a project"
    for folder in "docs", "notebooks", "scripts", "figures":
        (project / folder).mkdir(parents=True)
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        (project / path.relative_to(ROOT)).write_text(f"# {path.stem}\n", "utf-8")
    for name in "figures/fig5.png", "LICENSE":
        shutil.copy(ROOT / name, project / name)
    (project / "scripts" / "a b.py").write_text("print(1 < 2)\n", "utf-8")
    (project / "docs" / "new.md").write_text(NEW_PAGE, "utf-8")
    still = new_output("display_data", {"text/plain": "still picture"})
    still.metadata["explorer"] = {"name": "boxes", "start": {"d": 5}}
    table = new_output("display_data", {"text/markdown": "| $c_1$ |\n| --- |\n| $x^2$ |"})
    cells = [
        new_markdown_cell("# 7. Genes"),
        new_code_cell("d = 5", metadata={"tags": ["parameters"]}),
        new_code_cell("from tasep import explore"),
        new_code_cell("explore.boxes(d)", outputs=[still]),
        new_code_cell("answer", metadata={"tags": ["solution"]}, outputs=[table]),
        new_code_cell("again", metadata={"tags": ["solution"]}),
    ]
    nbformat.write(new_notebook(cells=cells), project / "notebooks" / "07_real_genes.ipynb")
    return project


def test_a_build_finds_new_pages_and_the_files_they_link_to(project, tmp_path):
    site = tmp_path / "site"
    site.mkdir()
    for name in MARK, "stale.html":
        (site / name).touch()
    build(project, site, stub_explorers)

    def text(name):
        return (site / name).read_text("utf-8")

    assert not (site / "stale.html").exists()
    assert 'href="docs/new.html"' in text("index.html")
    assert set(re.findall(r'href="\.\./files/(.*?)"', text("docs/new.html"))) == {
        "scripts/a%20b.py.html",
        "scripts/index.html",
        "figures/fig5.png",
        "LICENSE.html",
    }
    assert "print(1 &lt; 2)" in text("files/scripts/a b.py.html")
    page = text("notebooks/07_real_genes.html")
    assert 'data-explorer="boxes" data-start="{&quot;d&quot;: 5}"' in page
    assert "still picture" not in page
    set_up, solution = re.findall(r'<details class="fold">(.*?)</details>', page, re.DOTALL)
    assert "import" in set_up and "boxes" not in set_up
    assert "again" in solution and r"\(x^2\)" in solution


def test_a_dead_link_fails_the_build_and_spares_the_last_site(project, tmp_path):
    (project / "docs" / "new.md").write_text("# New\n\n[gone](gone.md)\n", "utf-8")
    site = tmp_path / "out" / "site"
    site.mkdir(parents=True)
    (site / MARK).touch()
    with pytest.raises(ValueError, match=r"\ndocs.new\.md:3: .*gone\.md"):
        build(project, site, stub_explorers)
    assert sorted(site.parent.rglob("*")) == [site, site / MARK]


def test_a_folder_of_other_files_is_not_replaced(project):
    with pytest.raises(ValueError, match="not a built site"):
        build(project, project / "docs", stub_explorers)


def test_the_reference_has_every_export_and_the_results_members(tmp_path):
    folder = tmp_path / "reference"
    pages = {name: (folder / f"{name}.md").read_text("utf-8") for name in reference.write(folder)}
    modules = [name for name in tasep.__all__ if not callable(getattr(tasep, name))]
    assert {f"tasep.{name}" for name in modules} <= set(reference.MODULES)
    for module in reference.MODULES:
        for name in importlib.import_module(module).__all__:
            assert re.search(rf"\{{py:\w+\}}( |`~?[\w.]+\.){name}\b", pages[module])
    for entry in [
        "class} Series",
        "attribute} coefficients",
        "property} density",
        "method} evaluate(",
        "class} Estimate",
        "class} Run",
        "attribute} current_error",
        "class} Runs",
        "class} SteadyState",
        "class} Sensitivity",
        "class} Explorer",
        "attribute} shown",
        "class} Panel",
        "method} subs(",
    ]:
        assert entry in pages["results"]
    assert "_SupportsArray" not in "".join(pages.values())
    assert "--codon-rates" in pages["command-line"]


def test_the_bibliography_has_the_works_that_the_pages_cite():
    entries = re.split(r"\n(?=\S)", (HERE / "bibliography.md").read_text("utf-8"))
    texts = [path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]]
    for path in ROOT.glob("notebooks/*.ipynb"):
        texts += [c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown"]
    text = " ".join(" ".join(texts).split())
    for number in set(re.findall(r"arXiv:\d+\.\d+", text)):
        assert any(number in entry for entry in entries), f"Add {number} to the bibliography."
    cited = set(re.findall(r"([A-Z][\w-]+)(?: et al\.)? (\((?:19|20)\d\d\))", text))
    assert len(cited) > 10
    for name, year in cited:
        # The paper shortens three or more authors to "et al.", so the last name may be absent.
        found = [
            entry for entry in entries if year in entry and (name in entry or "et al" in entry)
        ]
        assert found, f"Add {name} {year} to website/bibliography.md."
