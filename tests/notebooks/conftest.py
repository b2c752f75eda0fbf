import pytest
from click.testing import CliRunner

from tasep.cli import main


def figures(name, out, parameters):
    settings = [word for key, value in parameters.items() for word in ("-p", key, str(value))]
    command = ["figures", name, "--out", str(out), *settings]
    return CliRunner().invoke(main, command, catch_exceptions=False)


@pytest.fixture
def run_notebook(tmp_path):
    """Runs a notebook, such as "04", with other parameters. Returns the folder of its figures."""

    def run(name, **parameters):
        result = figures(name, tmp_path / "out", parameters)
        assert result.exit_code == 0, result.output
        return tmp_path / "out"

    return run


@pytest.fixture
def refusal(tmp_path):
    """The one line with which a notebook refuses parameters, before it has done any work."""

    def run(name, **parameters):
        result = figures(name, tmp_path / "refused", parameters)
        assert result.exit_code == 1 and not (tmp_path / "refused").exists(), result.output
        (line,) = result.output.splitlines()
        return line

    return run
