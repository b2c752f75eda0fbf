"""Find the shipped notebooks, and read their figures and parameters without running them."""

import ast
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PUBLISHED = re.compile(
    r"""
    publish\( \s*   # chart.publish(
    "(\w+)"         # "fig5"
    """,
    re.VERBOSE,
)


def shipped_notebooks() -> list[Path]:
    """The notebooks, which lie inside an installed package, and beside the package in a clone."""
    package = Path(__file__).parents[1]
    folder = package / "notebooks"
    if not folder.is_dir():
        folder = package.parent / "notebooks"
    return sorted(folder.glob("[0-9][0-9]_*.ipynb"))


@dataclass
class Notebook:
    """A notebook to be run. `tasep figures` changes its figures and parameters to the user's."""

    path: Path
    figures: list[str]  # at first, all that it publishes
    parameters: dict[str, Any]  # at first, the defaults
    checks: str  # the code that validates the parameters

    @classmethod
    def read(cls, path: Path) -> "Notebook":
        import nbformat

        cells = nbformat.read(path, as_version=4).cells
        code_cells = [cell for cell in cells if cell.cell_type == "code"]
        all_code = "\n".join(cell.source for cell in code_cells)

        defaults = _assignments(_tagged_code(code_cells, "parameters"))
        del defaults["out"]  # the command sets this one itself
        return cls(path, PUBLISHED.findall(all_code), defaults, _tagged_code(code_cells, "checks"))

    @property
    def names(self) -> set[str]:
        """What a user may call it: 04_examples.ipynb, 04_examples, 04 or 4."""
        number = self.path.stem[:2]
        return {self.path.name, self.path.stem, number, str(int(number))}

    def check(self) -> None:
        """Raise the ValueError that its parameters would raise, without starting a kernel."""
        try:
            exec(self.checks, {**self.parameters, "out": ""})
        except ValueError as error:
            raise ValueError(f"{self.path.stem}: {error}") from None


def _tagged_code(cells: list[Any], tag: str) -> str:
    """The code of those cells that have the tag."""
    tagged = [cell for cell in cells if tag in cell.metadata.get("tags", [])]
    return "\n".join(cell.source for cell in tagged)


def _assignments(code: str) -> dict[str, Any]:
    """The value of each name, from lines such as `k = 3` whose right side is a literal."""
    values = {}
    for statement in ast.parse(code).body:
        if isinstance(statement, ast.Assign):
            name = ast.unparse(statement.targets[0])
            values[name] = ast.literal_eval(statement.value)
    return values
