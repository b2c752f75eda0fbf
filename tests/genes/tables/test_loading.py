"""Tables that a spreadsheet, R or pandas has saved again, or that were damaged."""

import csv
import json
from pathlib import Path

import pandas
import pytest

from tests.genes.tables.runs import RUN


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding", "quoting"),
    [
        (";", ",", "cp1252", csv.QUOTE_MINIMAL),
        (",", ".", "utf-8-sig", csv.QUOTE_ALL),
        (",", ",", "utf-8", csv.QUOTE_MINIMAL),
        ("\t", ".", "utf-16", csv.QUOTE_MINIMAL),
    ],
)
def test_a_table_that_a_spreadsheet_saved(
    tasep, rows, whole, separator, decimal, encoding, quoting
):
    saved = [{"note": f"see; {row['record']}", **row} for row in rows("whole.csv")[:1:-1]]
    saved[0]["gene"] = "2-Sep"
    for row in saved:
        row["seed"], row["converged"] = f"{int(row['seed']):.5E}", "WAHR"
        for name in "seed", "current", "current_error", "alpha":
            row[name] = row[name].replace(".", decimal)
    lines = [["My genes"], list(saved[0]), [], *(list(row.values()) for row in saved)]
    lines += [[""] * len(saved[0]), ["checked in May"]]
    with open("out.csv", "w", newline="", encoding=encoding, errors="replace") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(lines)

    result = tasep(f"{RUN} out.csv --json")
    assert "3 of 5 rows already" in result.stderr
    assert json.loads(result.stdout)["genes"] == whole["genes"]
    assert ("read as cp1252" in result.stderr) == (encoding == "cp1252")
    title, *table, remark = Path("out.csv").read_text("utf-8-sig").splitlines()
    assert (title.strip('"'), remark) == ("My genes", "checked in May")
    table = list(csv.DictReader(table, delimiter=separator))
    assert [row["note"] for row in table] == ["", "", "see; 3", "see; 4", "see; 5"]
    for row, true in zip(table, rows("whole.csv"), strict=True):
        assert (row["gene"], row["seed"]) == (true["gene"], true["seed"])
        assert row["current"] == true["current"].replace(".", decimal)


@pytest.mark.parametrize("gap", ["NA", "NaN"])
def test_a_table_whose_empty_cells_were_filled_as_r_does(tasep, rows, whole, gap):
    table = pandas.read_csv("whole.csv", dtype=str)[:4]
    table.loc[0, "current"] = None
    table.to_csv("out.csv", na_rep=gap, index=False, quoting=csv.QUOTE_NONNUMERIC)
    assert json.loads(tasep(f"{RUN} out.csv --json").stdout) == whole
    assert rows("out.csv")[1]["seed"] == gap  # of the bad record


def test_a_table_that_pandas_saved(tasep, whole):
    pandas.read_csv("whole.csv", dtype={"current": str, "current_error": str})[:3].to_csv("out.csv")
    assert json.loads(tasep(f"{RUN} out.csv --json").stdout) == whole
    pandas.read_csv("whole.csv").round(2).to_csv("out.csv")
    assert "has rounded its numbers" in tasep(f"{RUN} out.csv").stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\n1,", "\none,", "line 2: record is 'one', not a plain number"),
        ("\n1,", "\n,", "line 2: record is empty"),
        ("\n1,", "\n4,", "Its record 4"),
        ("\n1,", "\n9,", "It has a record 9"),
        ("True", "maybe", "line 2: converged is 'maybe'"),
        (",settings,", ",sett,", "has lost the column settings"),
        (",v2-", ",", "line 2: settings is"),
        (",v2-", ",v3-", "later release"),
        (",twin,", ',"twin,', "quotation mark"),
    ],
)
def test_a_damaged_table_is_told_the_cause_and_left_alone(tasep, whole, old, new, cause):
    damaged = Path("whole.csv").read_bytes().replace(old.encode(), new.encode(), 1)
    Path("out.csv").write_bytes(damaged)
    message = tasep(f"{RUN} out.csv", code=1).stderr
    assert cause in message and "delete" not in message.lower()
    assert Path("out.csv").read_bytes() == damaged
