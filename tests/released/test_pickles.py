"""Results that a release pickled load today, and read as they did then."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from tests.released.results import RESULTS

HERE = Path(__file__).parent
PICKLES = sorted(HERE.glob("*/*.pickle"))


class AnySystem(pickle.Unpickler):
    """Refuses paths, since Windows cannot load one that was pickled elsewhere."""

    def find_class(self, module, name):
        assert not module.startswith("pathlib")
        return super().find_class(module, name)


def test_the_last_release_stored_every_kind_of_result():
    assert {path.stem for path in HERE.glob("d2771e7/*.pickle")} == set(RESULTS)


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_pickled_result_reads_as_it_did(path, monkeypatch):
    monkeypatch.setattr(os, "linesep", "\r\n")  # as on Windows; no reading may depend on it
    readings = json.loads(path.with_name("readings.json").read_text("utf-8"))
    _, reading = RESULTS[path.stem]

    with path.open("rb") as file:
        result = AnySystem(file).load()
    assert repr(reading(result)) == readings[path.stem]

    pickled_again = pickle.loads(pickle.dumps(result))
    assert repr(reading(pickled_again)) == readings[path.stem]


def test_a_moved_class_loads_before_the_package_is_imported():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))[0].values)"
    command = [sys.executable, "-c", code, HERE / "c302ca0" / "profiles.pickle"]
    assert subprocess.check_output(command, text=True).strip() == "[7.0, 2.0, 0.0]"
