"""All that a release exported, documented or took as an option is still there."""

import importlib
import json
import pkgutil
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.released import surface

HERE = Path(__file__).parent


@pytest.fixture(params=["c302ca0", "d2771e7"])
def released(request):
    """The surface of each release in turn."""
    return json.loads((HERE / request.param / "surface.json").read_text("utf-8"))


class Argument(NamedTuple):
    place: int
    kind: str
    default: str

    @property
    def is_variadic(self):
        return self.kind.startswith("VAR_")


def breaks(old, new):
    """The arguments for which a call that suited the signature `old` may not suit `new`."""
    if old is None or new is None:
        return [] if old == new else ["whether it is called"]

    old, new = arguments(old), arguments(new)
    broken = [name for name, argument in old.items() if not is_kept(name, argument, new)]
    for name, argument in new.items():
        if name not in old and argument.default == "required" and not argument.is_variadic:
            broken.append(name)
    return broken


def arguments(signature):
    """The arguments of a stored signature, by name."""
    found = {}
    for place, (name, kind, default) in enumerate(signature):
        found[name] = Argument(place, kind, default)
    return found


def is_kept(name, old, new_arguments):
    """Whether the argument `old` can still be passed, or left out, as it could be before."""
    if old.is_variadic:
        return any(new.kind == old.kind for new in new_arguments.values())
    if name not in new_arguments:
        return False

    new = new_arguments[name]
    if old.kind != "KEYWORD_ONLY" and (new.place, new.kind) != (old.place, old.kind):
        return False
    # A default may become None, where the function has come to ask whether it was given.
    return old.default == "required" or new.default in (old.default, "None")


def test_a_break_would_be_seen():
    old = surface.signature(lambda a, b=1, *, c=2: 0)
    assert breaks(old, surface.signature(lambda a, b=1, c=None, *more, d=3: 0)) == []
    assert breaks(old, surface.signature(lambda b, a=1, *, c=3, d: 0)) == ["a", "b", "c", "d"]


def test_the_exports_and_their_signatures(released):
    broken = {}
    for name, old in released["exports"].items():
        module, _, short = name.partition(":")
        assert short in getattr(importlib.import_module(module), "__all__", [short]), name
        new = surface.signature(pkgutil.resolve_name(name))
        if faults := breaks(old, new):
            broken[name] = faults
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
            if member not in now:
                broken[f"{name}.{member}"] = "is gone"
            elif faults := breaks(old, now[member]):
                broken[f"{name}.{member}"] = faults
    assert broken == {}


def test_the_commands_and_their_options(released):
    today = surface.commands()
    for command, options in released["commands"].items():
        assert set(options) <= set(today[command])
        for flag, (values, needed) in today[command].items():
            # A new flag may take any number of values, but must not be needed.
            old_values, was_needed = options.get(flag, (values, False))
            assert values == old_values, (command, flag)
            assert was_needed or not needed, (command, flag)


def test_the_notebooks_with_their_parameters_and_figures(released):
    today = surface.notebooks(HERE.parents[1])
    for notebook, parts in released["notebooks"].items():
        for part, names in parts.items():
            assert set(names) <= set(today[notebook][part]), notebook
