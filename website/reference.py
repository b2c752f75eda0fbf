"""The reference pages, from the docstrings and the commands' help. Docstrings are Markdown."""

import ast
import importlib
import inspect
import re
import sys
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from website import commands

MODULES = [
    "tasep",
    "tasep.genes",
    "tasep.inference",
    "tasep.simulation",
    "tasep.paper",
    "tasep.formulas",
    "tasep.display",
    "tasep.explore",
    "tasep.check",
]
RESULTS = """# Results and base classes

What the functions return, and what the exported classes inherit. You need not import these.
"""


def write(folder: Path) -> list[str]:
    """Write the pages, and return their names in reading order."""
    names = _names()
    pages = {module: _module_page(module, names) for module in MODULES}
    unexported = [item for item, name in names.items() if "." not in name]
    entries = [_entry(item.__name__, item, names) for item in unexported]
    first, *rest = pages.items()
    pages = dict([first, ("results", "\n".join([RESULTS, *entries])), *rest])
    pages["command-line"] = commands.page()
    folder.mkdir(parents=True)
    for name, text in pages.items():
        (folder / f"{name}.md").write_text(text, "utf-8")
    return list(pages)


def _exports(module: str) -> dict[str, Any]:
    package = importlib.import_module(module)
    return {name: getattr(package, name) for name in package.__all__}


def _names() -> dict[Any, str]:
    """Each function and class by its first public name; a class that has none by its bare one."""
    names: dict[Any, str] = {}
    for module in MODULES:
        for name, item in _exports(module).items():
            if callable(item):
                names.setdefault(item, f"{module}.{name}")
    waiting = list(names)
    while waiting:
        for found in _classes_behind(waiting.pop(0)):
            if _ours(found) and found not in names and not found.__name__.startswith("_"):
                names[found] = found.__name__
                waiting.append(found)
    return names


def _ours(item: Any) -> bool:
    return inspect.isclass(item) and item.__module__.startswith("tasep.")


def _classes_behind(item: Any) -> Iterator[Any]:
    """What a function returns; or a class's bases, and what its members hold or return."""
    if inspect.isclass(item):
        yield from item.__bases__
        annotations = list(_fields(item).values())
        if inspect.isfunction(indexing := vars(item).get("__getitem__")):
            yield from _classes_behind(indexing)
        for member in _members(item).values():
            yield from _classes_behind(_function(member))
    else:
        annotations = [inspect.signature(item).return_annotation]
    scope = vars(sys.modules[item.__module__])
    for annotation in annotations:
        yield annotation
        yield from (scope.get(word) for word in re.findall(r"\w+", str(annotation)))


def _function(member: Any) -> Any:
    """The function behind a property, a class method or a cache."""
    for wrapper in "fget", "func", "__func__":
        member = getattr(member, wrapper, member)
    return member


def _members(cls: type) -> dict[str, Any]:
    """The public methods and properties. Overrides with no docstring are left to the base."""
    return {
        name: member
        for name, member in vars(cls).items()
        if not name.startswith("_")
        and inspect.isfunction(inspect.unwrap(_function(member)))
        and (_function(member).__doc__ or not any(hasattr(base, name) for base in cls.__bases__))
    }


def _fields(cls: type) -> dict[str, Any]:
    """The public attributes, declared or set by a method, with their types where declared."""
    fields = dict(inspect.get_annotations(cls))
    for node in ast.walk(ast.parse(inspect.getsource(cls))):
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                fields.setdefault(name, inspect.Signature.empty)
    return {name: kind for name, kind in fields.items() if not name.startswith("_")}


class _Shown(str):
    """Text that a signature prints without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _type(annotation: Any, names: dict[Any, str]) -> Any:
    """An annotation in short names, of which ours become links."""
    if annotation is inspect.Signature.empty:
        return annotation
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    text = re.sub(r"ForwardRef\('(.*?)'\)|~", r"\1", text)
    for spelt_out in repr(ArrayLike), inspect.formatannotation(ArrayLike):
        text = text.replace(spelt_out, "ArrayLike")
    text = re.sub(r"ndarray\[(?:[^][]|\[[^][]*\])*\]", "ndarray", text)
    public = {}
    for item, name in names.items():
        if _ours(item):
            public[item.__name__] = public[f"{item.__module__}.{item.__name__}"] = name
    # Sphinx shows only the last part of a name that follows a tilde.
    return _Shown(re.sub(r"(?<![\w'])[A-Za-z_][\w.]*", lambda word: _short(word[0], public), text))


def _short(name: str, public: dict[str, str]) -> str:
    name = public.get(name, name)
    return f"~{name}" if "." in name else name


def _signature(item: Any, names: dict[Any, str]) -> str:
    signature = inspect.signature(item)
    parameters = [
        parameter.replace(annotation=_type(parameter.annotation, names))
        for name, parameter in signature.parameters.items()
        if name not in {"self", "cls"} and not name.startswith("_")
    ]
    returned = signature.empty if inspect.isclass(item) else signature.return_annotation
    return str(signature.replace(parameters=parameters, return_annotation=_type(returned, names)))


def _doc(item: Any) -> str:
    text = inspect.cleandoc(item.__doc__ or "")
    if inspect.isclass(item) and text.startswith(f"{item.__name__}("):  # a dataclass's stand-in
        return ""
    parts = re.split(r"(?m)(^ {4}.*|`[^`]*`|\$[^$]*\$)", text)  # the odd ones are code or TeX
    parts[::2] = map(_prose, parts[::2])
    return "".join(parts)


def _prose(text: str) -> str:
    """Docstrings write maths as in a terminal: c_1, r^(n - 1), a*b < c."""
    index = r"(?:\(([^()]*)\)|([^\W_]+)\b)"
    text = text.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ")
    text = re.sub(r"\b([cf])(\d)\b", r"\1_\2", text)
    text = re.sub(r"[<*]", r"\\\g<0>", text)
    text = re.sub(rf"(?<=\b\w)_{index}", r"{sub}`\1\2`", text)
    text = re.sub(rf"\^{index}", r"{sup}`\1\2`", text)
    return re.sub(r"\bdocs/[\w-]+\.md", r"[\g<0>](../\g<0>)", text)


def _directive(kind: str, heading: str, body: str = "", option: str = "") -> str:
    fence = "`" * (5 if kind == "class" else 4)
    return f"{fence}{{py:{kind}}} {heading}\n{option}\n\n{body}\n{fence}\n"


def _entry(name: str, item: Any, names: dict[Any, str]) -> str:
    if not callable(item):
        size = (
            f"A `{type(item).__name__}` of {len(item)} entries." if isinstance(item, dict) else ""
        )
        return _directive("data", name, size)
    if not inspect.isclass(item):
        return _directive("function", name + _signature(item, names), _doc(item))
    parts = [_doc(item)]
    parts += [f"See also its base, {{py:class}}`{names[b]}`." for b in item.__bases__ if b in names]
    for field, kind in _fields(item).items():
        typed = "" if kind is inspect.Signature.empty else f":type: {str(_type(kind, names))!r}"
        parts.append(_directive("attribute", field, option=f"{typed}\n:no-contents-entry:".strip()))
    for label, member in _members(item).items():
        function = _function(member)
        if isinstance(member, property | cached_property):
            parts.append(_directive("property", label, _doc(function)))
        else:
            parts.append(_directive("method", label + _signature(function, names), _doc(function)))
    made_by_users = "." in names[item] and not issubclass(item, Exception)
    heading = name + (_signature(item, names) if made_by_users else "")
    return _directive("class", heading, "\n\n".join(parts))


def _module_page(module: str, names: dict[Any, str]) -> str:
    parts = [
        f"# {module}",
        f"```{{py:module}} {module}\n```",
        _doc(importlib.import_module(module)),
    ]
    entries, elsewhere = [], []
    for name, item in _exports(module).items():
        if inspect.ismodule(item):
            elsewhere.append(f"{{py:mod}}`{item.__name__}`")
        elif callable(item) and names[item] != f"{module}.{name}":
            elsewhere.append(f"{{py:obj}}`~{names[item]}`")
        else:
            entries.append(_entry(name, item, names))
    if elsewhere:
        parts.append(f"It also exports {', '.join(elsewhere)}.")
    return "\n\n".join([*parts, *entries])
