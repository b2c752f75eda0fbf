"""The build, on a small project of its own; the reference; the bibliography."""

import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tasep.cli import main
from tests.exports import exports, member_docstrings, public_classes
from website import HERE, ROOT

FIRST_PAGE = min(ROOT.glob("docs/*.md")).stem
FIRST_NOTEBOOK = min(ROOT.glob("notebooks/*.ipynb")).stem
NEW_PAGE = """# A new page

[script](../scripts/a%20b.py), [folder](../scripts),
[picture](../figures/fig5.png), [licence](../LICENSE)

`simulate`, `tasep.paper.Method(ring, r)`, `Run.blocked`, `tasep lab`, but not `rtol`

![A picture](../figures/fig5.png)
"""


def stub_explorers(folder):
    folder.mkdir()
    for name in "explorers.js", "explorers.css", "boxes.js", "two_slow_sites.js":
        (folder / name).touch()


def build(project, site):
    pytest.importorskip("website.build").build(project, site, stub_explorers)


def small_project(project):
    """The real pages' names, with next to nothing in all but the first page and notebook."""
    for folder in "docs", "notebooks", "scripts", "figures":
        (project / folder).mkdir(parents=True)
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        (project / path.relative_to(ROOT)).write_text(f"# {path.stem}\n", "utf-8")
    for path in ROOT.glob("notebooks/*.ipynb"):
        cells = [new_markdown_cell(f"# {path.stem}")]
        nbformat.write(new_notebook(cells=cells), project / path.relative_to(ROOT))
    for name in "figures/fig5.png", "LICENSE":
        shutil.copy(ROOT / name, project / name)
    (project / "scripts" / "a b.py").write_text("print(1 < 2)\n", "utf-8")
    (project / "docs" / f"{FIRST_PAGE}.md").write_text(NEW_PAGE, "utf-8")
    still = new_output("display_data", {"text/plain": "still picture"})
    still.metadata["explorer"] = {"name": "boxes", "start": {"d": 5}}
    table = new_output("display_data", {"text/markdown": "| $c_1$ |\n| --- |\n| $x^2$ |"})
    drawing = new_output("display_data", {"text/plain": "a drawing"})
    cells = [
        new_markdown_cell("# 7. Genes"),
        new_code_cell("d = 5", metadata={"tags": ["parameters"]}),
        new_code_cell("from tasep import explore"),
        new_code_cell("explore.boxes(d)", outputs=[still]),
        new_code_cell("draw", metadata={"tags": ["hide-input"]}, outputs=[drawing]),
        new_markdown_cell("## Exercise 1\n\n[Go to solution 1](#Solution-1)"),
        new_markdown_cell("## Solution 1"),
        new_code_cell("answer", outputs=[table]),
    ]
    nbformat.write(new_notebook(cells=cells), project / "notebooks" / f"{FIRST_NOTEBOOK}.ipynb")
    return project


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    """Reads a page of the small project's site, which has replaced an earlier one."""
    site = tmp_path_factory.mktemp("site")
    for name in ".tasep-site", "stale.html":
        (site / name).touch()
    build(small_project(tmp_path_factory.mktemp("a project")), site)
    assert not (site / "stale.html").exists()
    return lambda name: (site / name).read_text("utf-8")


@pytest.mark.slow
def test_a_page_brings_the_files_that_it_links_to(text):
    assert set(re.findall(r'href="\.\./files/(.*?)"', text(f"docs/{FIRST_PAGE}.html"))) == {
        "scripts/a%20b.py.html",
        "scripts/index.html",
        "figures/fig5.png",
        "LICENSE.html",
    }
    assert "print(1 &lt; 2)" in text("files/scripts/a b.py.html")


@pytest.mark.slow
def test_a_name_in_backticks_leads_to_its_entry(text):
    links = re.findall(r'href="\.\./reference/([^"]*)"[^>]*><code', text(f"docs/{FIRST_PAGE}.html"))
    assert [re.sub(r"#tasep.*\.Run", "#Run", link) for link in links] == [
        "tasep.html#tasep.simulate",
        "tasep.paper.html#tasep.paper.Method",
        "results.html#Run.blocked",
        "command-line.html#tasep-lab",
    ]


@pytest.mark.slow
def test_a_notebook_has_live_explorers_and_folds(text):
    page = text(f"notebooks/{FIRST_NOTEBOOK}.html")
    assert 'data-explorer="boxes" data-start="{&quot;d&quot;: 5}"' in page
    assert "still picture" not in page
    set_up, drawing = re.findall(r'<details class="fold">(.*?)</details>', page, re.DOTALL)
    assert "import" in set_up and "boxes" not in set_up
    assert re.search(r'href="#solution-1">(<span[^>]*>)?Go to solution 1', page)
    assert r"\(x^2\)" in page
    assert ">draw<" in drawing and "a drawing" not in drawing and "a drawing" in page


@pytest.mark.slow
def test_the_reference_describes_every_export_member_and_option(text):
    names = set(re.findall(r'href="(reference/[\w.-]+\.html)"', text("index.html")))
    pages = "".join(map(text, names))
    entries = re.findall(r'class="sig sig-object py" id="(.*?)">.*?<dd>(.{5})', pages, re.DOTALL)
    described = {name for name, start in entries if start != "</dd>"}
    described |= set(re.findall(r'id="module-(.*?)"', pages))
    # A result's entry is under its own module, wherever that is.
    known = described | {re.sub(r"^[a-z_.]*\.(?=[A-Z])", "", name) for name in described}
    wanted = {name.split(".")[-1] if name.split(".")[-1].isupper() else name for name in exports()}
    for cls in public_classes():
        wanted |= {cls.__name__, *(f"{cls.__name__}.{x}" for x in member_docstrings(cls))}
    assert wanted - known == set(), "See RESULTS and CONSTANTS in website/autodoc.py."
    assert "_SupportsArray" not in pages and ">float64<" not in pages and ">View<" not in pages
    for name, command in main.commands.items():
        for flag in (x for param in command.params for x in param.opts if x.startswith("--")):
            assert f'id="cmdoption-tasep-{name}-{flag[2:]}"' in pages


@pytest.mark.slow
def test_a_dead_link_fails_the_build_and_spares_the_last_site(tmp_path):
    project = small_project(tmp_path / "project")
    (project / "docs" / f"{FIRST_PAGE}.md").write_text("# New\n\n[gone](gone.md)\n", "utf-8")
    site = tmp_path / "out" / "site"
    site.mkdir(parents=True)
    (site / ".tasep-site").touch()
    with pytest.raises(ValueError, match=rf"\ndocs.{FIRST_PAGE}\.md:3: .*gone\.md"):
        build(project, site)
    assert sorted(site.parent.rglob("*")) == [site, site / ".tasep-site"]


@pytest.mark.slow
def test_a_folder_of_other_files_is_not_replaced(tmp_path):
    with pytest.raises(ValueError, match="not a built site"):
        build(small_project(tmp_path), tmp_path / "docs")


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
