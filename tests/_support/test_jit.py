"""A run goes on, and gives the right answer, whatever is wrong with numba's cache."""

import errno
import importlib.util
import os
import sys

import pytest
from numba.core import config
from numba.core.caching import IndexDataCacheFile

from tasep._support import jit


@pytest.fixture
def fresh_loop(tmp_path, monkeypatch):
    """Loads a module as a new run would, and gives its loop, which returns `answer`."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(jit._OptionalCache, "_failure_told", False)
    monkeypatch.delenv("TQDM_DISABLE")
    path = tmp_path / "loops.py"

    def load(answer):
        source = f"def loop():\n    return {answer}\n"
        if not path.exists() or path.read_text() != source:
            path.write_text(source)
        spec = importlib.util.spec_from_file_location("loops", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loops", module)
        spec.loader.exec_module(module)
        return jit.compiled(module.loop)

    return load


def comes_from_disk(loop):
    loop()
    return bool(loop.stats.cache_hits)


def test_a_second_run_reads_the_cache(fresh_loop):
    assert not comes_from_disk(fresh_loop(1))
    assert comes_from_disk(fresh_loop(1))


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_disk_costs_only_the_cache(fresh_loop, step, monkeypatch, capsys, tmp_path):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    assert fresh_loop(1)() == 1
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, step, full_disk)
        assert fresh_loop(22)() == 22
        assert fresh_loop(22)() == 22  # and not the old code, which is still on the disk
    assert capsys.readouterr().err.count(f"cannot save its compiled code in {tmp_path}") == 1


def test_a_cache_that_names_a_class_that_is_gone_is_made_again(fresh_loop, tmp_path):
    fresh_loop(1)()
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"cloops\nOldName\n.")  # a pickle of the class loops.OldName

    assert fresh_loop(1)() == 1
    assert comes_from_disk(fresh_loop(1))
