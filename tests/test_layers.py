"""The package's parts import one another in one direction, and the physics loads no biology."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import tasep
from tests.released.surface import MODULES

PACKAGE = Path(__file__).parents[1] / "tasep"
# Any part may import _support.
MAY_IMPORT = {
    "model": set(),
    "formulas": set(),
    "_support": {"model"},
    "check": {"model"},
    "exact": {"model"},
    "simulation": {"model"},
    "inference": {"model", "simulation"},
    "paper": {"model", "exact", "simulation"},
    "display": {"model", "paper"},
    "genes": {"model", "check", "simulation", "inference"},
    "genes/readers": set(),
    "genes/commands": {"model", "check", "simulation", "inference", "display", "tasep"},
    "explore": {"model", "exact", "simulation", "paper", "display", "genes"},
    "cli": {"genes"},
}
FILES = [file for file in PACKAGE.rglob("*.py") if file.parent != PACKAGE or file.stem[:2] != "__"]


def parts_imported(file):
    """The top-level parts that a file imports. `import tasep` counts as "tasep"."""
    modules = set()
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            modules |= {f"{node.module}.{name.name}" for name in node.names}
        elif isinstance(node, ast.Import):
            modules |= {name.name for name in node.names}
    paths = [module.split(".") for module in modules]
    return {path[:2][-1] for path in paths if path[0] == "tasep"}


def test_imports_point_one_way():
    wrong = {}
    for file in FILES:
        parts = file.relative_to(PACKAGE).with_suffix("").parts
        allowed = MAY_IMPORT.get("/".join(parts[:2]), MAY_IMPORT[parts[0]])
        if extra := parts_imported(file) - {parts[0], "_support", *allowed}:
            wrong["/".join(parts)] = extra
    assert len(FILES) > 50 and wrong == {}


def test_the_simulator_is_used_through_its_front_door():
    outside = [file for file in FILES if file.parent.name != "simulation"]
    reaching = [x for x in outside if "from tasep.simulation." in x.read_text("utf-8")]
    assert reaching == []


@pytest.mark.parametrize("name", MODULES.split())
def test_a_public_subpackage_is_there_after_import_tasep(name, monkeypatch):
    monkeypatch.delitem(vars(tasep), name, raising=False)  # as if nothing had imported it yet
    assert getattr(tasep, name).__name__ == f"tasep.{name}"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "from tasep import display, explore, paper, expand, solve, simulate, infer",
            ("Bio", "tasep.genes"),
        ),
        ("import tasep", ("Bio", "numba", "matplotlib", "sympy", "tasep.inference")),
        ("import tasep.cli", ("Bio", "numba", "matplotlib", "sympy")),
    ],
    ids=["the physics loads no biology", "the package starts light", "the command starts light"],
)
def test_what_is_not_loaded(code, unwanted):
    listing = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", listing], text=True).split()
    assert "tasep" in loaded and [name for name in loaded if name.startswith(unwanted)] == []
