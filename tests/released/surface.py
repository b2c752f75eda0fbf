"""The public surface of the package: what a program written against it may use.

Run under a release, from that release's checkout, this prints the surface as JSON.
`test_surface.py` then looks for all of it in today's package.
"""

import ast
import importlib
import inspect
import json
import pkgutil
import re
import sys
from functools import cached_property
from pathlib import Path

import nbformat

import tasep
from tasep.cli import main

MODULES = "check display explore formulas genes inference paper simulation"


def classes():
    """Every class of the package."""
    found = set()
    for listed in pkgutil.walk_packages(tasep.__path__, "tasep."):
        for item in vars(importlib.import_module(listed.name)).values():
            if inspect.isclass(item) and item.__module__.startswith("tasep."):
                found.add(item)
    return found


def signature(item):
    """Each argument's name, kind and default. It is None for what cannot be called."""
    if not callable(item) or (inspect.isclass(item) and issubclass(item, Exception)):
        return None

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, int | float | str | tuple | None) else "other"

    arguments = inspect.signature(item).parameters.values()
    return [[x.name, x.kind.name, default(x.default)] for x in arguments if x.name[0] != "_"]


def members(cls):
    """The public members that the class and its bases in the package define, with signatures."""
    found = {}
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith("tasep."):
            continue
        found |= dict.fromkeys(inspect.get_annotations(base))
        for node in ast.walk(ast.parse(inspect.getsource(base))):
            match node:
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    found[name] = None
        for name, member in vars(base).items():
            if name[0] != "_":
                plain = isinstance(member, property | cached_property)
                found[name] = None if plain else signature(getattr(cls, name))
    return {name: arguments for name, arguments in found.items() if name[0] != "_"}


def commands():
    """For each command and each flag or argument: how many values it takes, and if it is needed."""
    return {name: options(command) for name, command in main.commands.items()}


def options(command):
    found = {}
    arguments = 0
    for param in command.params:
        if param.param_type_name == "option":
            flags = param.opts + param.secondary_opts
            values = 0 if param.is_flag else param.nargs
        else:  # users know an argument by its place, and not by its name
            arguments += 1
            flags = [f"argument {arguments}"]
            values = param.nargs
        for flag in flags:
            found[flag] = [values, param.required]
    return found


def code_cells(path):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def notebooks(root):
    """Each notebook's parameters and figures."""
    found = {}
    for path in sorted(root.glob("notebooks/*.ipynb")):
        cells = code_cells(path)
        found[path.name] = {
            "parameters": re.findall(r"^(\w+) =", cells[0], re.MULTILINE),
            "figures": re.findall(r'publish\(\s*"(\w+)"', "\n".join(cells)),
        }
    return found


def released_names(root):
    """Each export, and each name that the notebooks import, as `module:name`."""
    names = set()
    for module in ["tasep", *(f"tasep.{name}" for name in MODULES.split())]:
        names |= {f"{module}:{name}" for name in importlib.import_module(module).__all__}

    code = "\n".join(cell for path in root.glob("notebooks/*.ipynb") for cell in code_cells(path))
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("tasep"):
            names |= {f"{node.module}:{alias.name}" for alias in node.names}
    for name in re.findall(r"\bchosen_\w+(?=\()", code):
        names.add(f"tasep.genes.parameters:{name}")
    return sorted(names)


def whole_surface(root):
    from tests.exports import public_classes  # it imports this module

    classes_by_name = {f"{cls.__module__}:{cls.__name__}": cls for cls in public_classes()}
    return {
        "exports": {name: signature(pkgutil.resolve_name(name)) for name in released_names(root)},
        "members": {name: members(classes_by_name[name]) for name in sorted(classes_by_name)},
        "commands": commands(),
        "notebooks": notebooks(root),
    }


def print_an_entry_a_line(surface):
    parts = []
    for title, entries in surface.items():
        lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items()]
        parts.append(f'"{title}": {{\n' + ",\n".join(lines) + "\n}")
    print("{" + ",\n".join(parts) + "}")


if __name__ == "__main__":
    sys.path.insert(0, "")
    print_an_entry_a_line(whole_surface(Path.cwd()))
