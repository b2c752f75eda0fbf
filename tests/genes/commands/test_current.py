"""`tasep current`."""

import json
import math
import re
from pathlib import Path

import pytest

from tasep import Open, solve

RATES = [1.88, 1.52, 1.09, 1.38]


def is_for_python_only(message):
    """Whether it advises what no flag can do, other than in a sentence that says so."""
    rest = re.sub(r"In Python.*|\w+(=\w*)? \(--[\w-]+", "", message)
    return re.search(r"max_hops|max_seconds|\w=\w|(?<![-\w])[ra]tol|\bexpand\b|effort", rest)


@pytest.fixture(autouse=True)
def rates_file(tasep):
    Path("rates.txt").write_text("".join(f"{rate}\n" for rate in RATES))


def test_with_everything(tasep, rows):
    Path("rates.txt").rename("$\\x$.txt")
    line = "current $\\x$.txt --alpha 1/10 --footprint 2 --series 4 --seed 1"
    result = json.loads(tasep(f"{line} --json --density rho.csv --plot rho.png").stdout)
    exact = solve(Open.from_rates(RATES, 0.1, footprint=2))
    assert result["current"] == pytest.approx(exact.current, abs=4 * result["current_error"])
    assert result["series"] == pytest.approx(exact.current, abs=2 * result["series_error"])
    assert result["warnings"] == [] and result["column"] == "column 1"
    assert list(rows("rho.csv")[0])[:5] == ["site", "rate", "density", "density_error", "blocked"]
    for row, rho in zip(rows("rho.csv"), exact.density, strict=True):
        assert float(row["density"]) == pytest.approx(rho, abs=4 * float(row["density_error"]))
    assert Path("rho.png").read_bytes().startswith(b"\x89PNG")
    assert "c2         -1.18980963" in tasep(line).stdout


def test_the_bonds_that_matter_most(tasep):
    def share(bond):
        rates = [0.8, *RATES]
        before = solve(Open.from_rates(rates[1:], rates[0])).current
        rates[bond] *= 1 + 1e-6
        return math.log(solve(Open.from_rates(rates[1:], rates[0])).current / before) / 1e-6

    line = "current rates.txt --alpha 0.8 --seed 1 --bonds"
    result = json.loads(tasep(f"{line} 2 --json").stdout)
    assert [x["bond"] for x in result["bonds"]] == sorted(range(5), key=share)[:2:-1] == [0, 3]
    for x in result["bonds"]:
        assert x["share"] == pytest.approx(share(x["bond"]), abs=4 * x["share_error"])
    together = pytest.approx(share(0) + share(3), abs=4 * result["bonds_share_error"])
    assert result["bonds_share"] == together
    assert re.search(r"0 \(entry\) +0\.8 .*4 \(exit\)", tasep(f"{line} 99").stdout, re.DOTALL)


@pytest.mark.parametrize("heading", ["occupancy", "score", "a,b", "dwell time"])
def test_the_readers_advice_is_in_flags(tasep, heading):
    rows = [",".join([str(rate)] * len(heading.split(","))) for rate in RATES]
    Path("rates.csv").write_text("\n".join([heading, *rows]))
    message = tasep("current rates.csv --alpha 1 --rtol 0.1", code=heading != "score").stderr
    assert re.search("--times|--column", message)


def test_a_series_that_is_no_guide_says_so_in_json_too(tasep):
    # The slow site is far outside the light cone of the entry.
    Path("far.txt").write_text("1\n" * 50 + "0.02\n" + "1\n" * 9)
    line = "current far.txt --alpha 0.1 --series 3 --rtol 0.01 --seed 1"
    result = tasep(f"{line} --json")
    values = json.loads(result.stdout)
    assert values["series_error"] is None and values["current"] < 0.02
    (warning,) = values["warnings"]
    assert warning in result.stderr and not is_for_python_only(warning)
    assert "no guide" in tasep(line).stdout


@pytest.mark.parametrize(
    ("options", "cause", "code"),
    [
        ("--alpha 0", "--alpha is zero", 1),
        ("--alpha nan", "not a finite number", 1),
        ("--alpha 1e-60", "1e-50", 1),
        ("--alpha 1 --density rates.txt", "different files", 1),
        ("--alpha 1 --plot rho.doc", ".png", 1),
        ("--alpha 1 --series 1000000", "past the limit", 1),
        ("--alpha 1 --series 0", "--series", 1),
        ("--alpha 1 --column speed", "speed", 1),
        ("--alpha 1 --rtol -1", "--rtol", 1),
        ("--alpha 1 --max-seconds 0", "--max-seconds", 1),
        ("--alpha 1 --rtol 1e-9", "--max-seconds", 1),
        ("--alpha 1 --bonds 1 --atol 1e-9", "--atol", 1),
        ("--alpha 1 --rtol 1e-9 --max-seconds 0.05", "--max-seconds", 0),
        ("--alpha 1 --rtol 0.1 --bonds 1 --atol 1e-9 --max-seconds 0.05", "--atol", 0),
    ],
)
def test_messages_name_the_cause_in_flags(tasep, options, cause, code):
    before = Path("rates.txt").read_text()
    message = tasep(f"current rates.txt {options}", code=code).stderr
    assert cause in message and not is_for_python_only(message)
    assert Path("rates.txt").read_text() == before


def test_an_input_under_another_name_is_not_overwritten(tasep):
    Path("same.txt").hardlink_to("rates.txt")
    message = tasep("current rates.txt --alpha 1 --density same.txt", code=1).stderr
    assert "FILE and --density must be different files" in message
