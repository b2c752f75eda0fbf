"""A staging folder is removed when its run is dead, and never while that run may be alive."""

import errno
import platform

import pytest

from tasep.cli import staging
from tasep.cli.staging import staging_folder


def abandoned_folder(out):
    """A folder as a killed run leaves it: with all its files, but with nobody holding its lock."""
    with staging_folder(out) as folder:
        names = [file.name for file in folder.iterdir()]
    folder.mkdir()
    for name in [*names, "fig1.png"]:
        (folder / name).touch()
    return folder


def test_a_dead_runs_folder_goes_and_a_live_runs_stays(tmp_path):
    with staging_folder(tmp_path) as live:
        dead = abandoned_folder(tmp_path)
        with staging_folder(tmp_path):
            assert live.exists() and not dead.exists()
    assert list(tmp_path.iterdir()) == []


def test_a_folder_whose_run_has_yet_to_lock_it_stays(tmp_path):
    folder = abandoned_folder(tmp_path)
    (folder / staging.CLAIMED).unlink()
    with staging_folder(tmp_path):
        assert folder.exists()


def test_another_machines_folder_stays(tmp_path, monkeypatch):
    folder = abandoned_folder(tmp_path)
    monkeypatch.setattr(platform, "node", lambda: "another machine")
    with staging_folder(tmp_path):
        assert folder.exists()


@pytest.mark.parametrize("error", [OSError(errno.ENOLCK, "No locks"), NotImplementedError()])
def test_a_run_that_cannot_lock_goes_on_and_keeps_its_folder(tmp_path, monkeypatch, error):
    def no_locks(*_, **__):
        raise error

    monkeypatch.setattr(staging, "FileLock", no_locks)
    with staging_folder(tmp_path) as unlocked:
        monkeypatch.undo()
        with staging_folder(tmp_path):
            assert unlocked.exists()
    assert list(tmp_path.iterdir()) == []
