"""All that a release exported, documented or took as an option is still there."""

import importlib
import json
import pkgutil
from pathlib import Path

import pytest

from tests.released import surface

HERE = Path(__file__).parent


@pytest.fixture(params=["c302ca0", "d2771e7"])
def released(request):
    """The surface of each release in turn."""
    return json.loads((HERE / request.param / "surface.json").read_text("utf-8"))


def breaks(old, new):
    """The arguments for which a call that suited the signature `old` may not suit `new`."""
    if old is None or new is None:
        return [] if old == new else ["whether it is called"]
    found, now = [], {name: (place, kind, x) for place, (name, kind, x) in enumerate(new)}
    kinds = {kind for _, kind, _ in new}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            kept = kind in kinds
        elif name in now:
            new_place, new_kind, new_default = now.pop(name)
            passed_alike = kind == "KEYWORD_ONLY" or (new_place, new_kind) == (place, kind)
            # A default may become None, where the function has come to ask whether it was given.
            kept = passed_alike and (default == "required" or new_default in (default, "None"))
        else:
            kept = False
        if not kept:
            found.append(name)
    needed = [x for x, (_, kind, default) in now.items() if default == "required"]
    return found + [name for name in needed if not now[name][1].startswith("VAR_")]


def test_a_break_would_be_seen():
    old = surface.signature(lambda a, b=1, *, c=2: 0)
    assert breaks(old, surface.signature(lambda a, b=1, c=None, *more, d=3: 0)) == []
    assert breaks(old, surface.signature(lambda b, a=1, *, c=3, d: 0)) == ["a", "b", "c", "d"]


def test_the_exports_and_their_signatures(released):
    broken = {}
    for name, old in released["exports"].items():
        module, _, short = name.partition(":")
        assert short in getattr(importlib.import_module(module), "__all__", [short]), name
        if arguments := breaks(old, surface.signature(pkgutil.resolve_name(name))):
            broken[name] = arguments
    assert broken == {}


def test_the_documented_members_of_classes(released):
    broken, by_name = {}, {cls.__name__: cls for cls in surface.classes()}
    for name, members in released["members"].items():
        try:
            cls = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):  # only a class that is pickled must keep its address
            cls = by_name[name.partition(":")[2]]
        now = surface.members(cls)
        for member, old in members.items():
            if fault := (breaks(old, now[member]) if member in now else "is gone"):
                broken[f"{name}.{member}"] = fault
    assert broken == {}


def test_the_commands_and_their_options(released):
    today = surface.commands()
    for command, options in released["commands"].items():
        assert {x: today[command].get(x, [None])[0] for x in options} == {
            x: values for x, (values, _) in options.items()
        }
        needed = [{x for x, (_, must) in of.items() if must} for of in (today[command], options)]
        assert needed[0] <= needed[1]


def test_the_notebooks_with_their_parameters_and_figures(released):
    today = surface.notebooks(HERE.parents[1])
    for notebook, parts in released["notebooks"].items():
        for part, names in parts.items():
            assert set(names) <= set(today[notebook][part]), notebook
