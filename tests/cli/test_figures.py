import csv
import json
import os
import sys
from pathlib import Path

import pytest

from tasep import formulas
from tasep.cli.batch import Notebook, shipped_notebooks
from tasep.genes import GENETIC_CODE

QUICK = "-p L 60 -p rtol 0.02"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_one_figure_with_parameters_twice_and_a_failure(tasep):
    tasep(f"figures fig5 --out one {QUICK} -p k 2")
    first = contents("one")
    assert set(first) == {"fig5.png", "fig5.pdf", "fig5.csv", "record.json"}
    made = json.loads(first["record.json"])["figures"]["fig5"]
    assert made["parameters"].items() >= {"k": 2, "L": 60, "seed": 1}.items()
    assert {"python", "numba", "tasep-companion"} <= set(made["versions"])
    rows = [x for x in csv.DictReader(first["fig5.csv"].decode().splitlines()) if x["panel"] == "a"]
    c1, c2 = map(float, formulas.slow_entry(2))
    curve = [(float(x["x"]), float(x["y"])) for x in rows if x["curve"] == "series (42)"]
    assert [y for _, y in curve] == pytest.approx([c1 * x + c2 * x**2 for x, _ in curve])
    assert all(
        0 < float(x["y_error"]) <= 0.02 * float(x["y"]) for x in rows if x["curve"] == "simulation"
    )

    tasep(f"figures fig5 --out one {QUICK} -p k 2")
    assert contents("one") == first

    # Figure 5 is drawn before d is used, and still must not replace the earlier one.
    failed = tasep(f"figures 04 --out one {QUICK} -p k 4 -p d 100", code=1).output
    assert "04_examples.ipynb failed in cell" in failed and "off the lattice" in failed
    assert contents("one") == first


def test_notebooks_side_by_side_with_a_foreign_kernel_and_own_files(tasep, monkeypatch):
    spec = Path("jupyter/kernels/python3")
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(Path("jupyter").resolve()))
    Path("my.fa").write_text(">=$\\nonsense$\nATG" + "AAAAGGCTG" * 9 + "\n>bad\nATGNNN")
    Path("my.txt").write_text("".join(f"{c} {1 + i}\n" for i, c in enumerate(GENETIC_CODE)))
    own = "-p sequence_file my.fa -p codon_table my.txt -p table_times FALSE"
    assert "bad: base 4 is 'N'" in tasep(f"figures fig1 07 -p r0 1/4 {own} -p rtol 0.02").output
    tasep("figures fig4 -p small_N None -p small_slow [2,4]")
    record = json.loads(Path("figures/record.json").read_text())["figures"]
    assert {"fig1", "fig4", "genes_profile"} <= set(record)
    assert record["genes_profile"]["parameters"]["table_times"] is False
    assert record["fig4"]["parameters"]["small_slow"] == [2, 4]


@pytest.mark.parametrize(
    ("line", "message"),
    [("figures -p rtoll 1", "rtol"), ("figures 03 -p k 1", "small_L"), ("figures fig9", "fig7")],
)
def test_a_misspelt_name_lists_the_right_ones(tasep, line, message):
    assert message in tasep(line, code=1).output
    assert not Path("figures").exists()


def test_a_foreign_record_is_left_alone(tasep):
    Path("record.json").write_text("[1]")
    assert "Move it" in tasep("figures fig1 --out .", code=1).output
    assert Path("record.json").read_text() == "[1]"


def test_papermill_sees_every_parameter_and_all_figures_are_made(tasep):
    from papermill import inspect_notebook

    for path in shipped_notebooks():
        assert set(inspect_notebook(path)) == {"out", *Notebook.read(path).defaults}
    listed = tasep("figures --list").output
    assert all(f"fig{n}" in listed for n in range(1, 8))


@pytest.mark.skipif(os.name == "nt", reason="replaces the process only on POSIX")
def test_lab_keeps_edits(tasep, monkeypatch):
    tasep("lab --no-launch")
    copies = sorted(Path("tasep-notebooks").resolve().iterdir())
    assert [x.read_bytes() for x in copies] == [x.read_bytes() for x in shipped_notebooks()]
    copies[0].write_text("my edits")
    copies[1].unlink()
    launched = []
    monkeypatch.setattr(os, "execv", lambda _, command: launched.append((Path.cwd(), command)))
    tasep("lab --port 8899")
    assert copies[0].read_text() == "my edits" and copies[1].exists()
    assert launched == [(copies[0].parent, [sys.executable, "-m", "jupyterlab", "--port", "8899"])]
