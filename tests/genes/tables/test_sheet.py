"""A table's file, when it is not an ordinary one or another program has it."""

import os
import sys
from pathlib import Path

import pytest

from tasep.genes.tables.loading import Form
from tasep.genes.tables.sheet import Sheet
from tests.genes.tables.runs import RUN

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@posix
def test_a_pipe_is_not_replaced_and_a_link_is_followed(tasep, whole):
    os.mkfifo("pipe")
    assert "not an ordinary file" in tasep(f"{RUN} pipe", code=1).stderr and Path("pipe").is_fifo()
    Path("link.csv").symlink_to("real.csv")
    tasep(f"{RUN} link.csv")
    assert Path("real.csv").read_bytes() == Path("whole.csv").read_bytes()


def test_a_file_that_changes_under_a_run_is_not_added_to(tmp_path):
    sheet = Sheet(
        path := tmp_path / "out.csv", Form("--out", "a table", {"record": int, "settings": str})
    )
    sheet.add(1, {"record": 1})
    path.write_text("saved by hand")
    with pytest.raises(ValueError, match="Something else is changing"):
        sheet.add(2, {"record": 2})
    assert path.read_text() == "saved by hand"


def test_a_file_that_another_program_holds_is_named_as_the_cause(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    sheet = Sheet(tmp_path / "out.csv", Form("--out", "a table", {"record": int, "settings": str}))
    sheet.add(1, {"record": 1})
    with monkeypatch.context() as windows, pytest.raises(OSError, match="has it open"):
        windows.setattr(Path, "open", refuse)
        sheet.add(2, {"record": 2})
