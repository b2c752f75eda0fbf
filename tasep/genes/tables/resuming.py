"""Decide which rows of an earlier run can stay, and refuse a table that another job made."""

from tasep._support.files import spreadsheet_text
from tasep.genes.names import short_name
from tasep.genes.tables.dialect import Fields
from tasep.genes.tables.jobs import Job
from tasep.genes.tables.sheet import Sheet

_OPTION_COLUMNS = "alpha", "footprint", "mean_dwell", "mean_density"


def drop_rows_to_retry(job: Job, sheet: Sheet) -> None:
    """Drop the rows that have no result and may get one now.

    If the table's owner has added columns, every row stays, since it may hold their notes.
    """
    if not set(sheet.header) <= set(job.columns):
        return
    rows = {record: sheet.rows(record)[0] for record in sheet.counts}
    all_failed = all(row["problem"] for row in rows.values())
    for record, row in rows.items():
        has_result = row["current"] is not None
        if not has_result and _deserves_retry(job, row, all_failed):
            sheet.drop(record)


def _deserves_retry(job: Job, row: Fields, all_failed: bool) -> bool:
    """Whether a row with no result was cleared by its owner, or has had its input mended."""
    record, stamp = row["record"], row["settings"]
    if not job.has_record(record):
        return False
    if job.made(record, stamp):
        return not row["problem"]  # with the same input, a problem would only come again
    if not _has_its_name(job, row):
        return False
    if stamp.startswith(job.prefix):  # the options are the same, so the record has changed
        return True
    # If every record failed, the remedy may have been another option.
    return all_failed and stamp.startswith("v2-")


def refuse_foreign_rows(job: Job, sheet: Sheet) -> None:
    """Raise a ValueError if any row was made from other inputs or options."""
    for record, stamps in sheet.stamps.items():
        for stamp in stamps:
            if not job.made(record, stamp):
                detail = _difference(job, sheet.rows(record)[0], stamp)
                raise ValueError(
                    f"{sheet.path} was made from other {job.inputs} or options{detail}. "
                    "The table is left as it is. Repeat the command that made it. If this is that "
                    "command, an earlier release read the input differently: choose another file."
                )


def _difference(job: Job, row: Fields, stamp: str) -> str:
    """What a foreign row shows of how it differs from ours."""
    record = row["record"]
    if not job.has_record(record):
        return f": it has a record {record}, and this input has only {len(job.records)}"
    if options := _other_options(job, row):
        return f": it has {' and '.join(options)}"
    if not stamp.startswith(job.prefix):
        return ""

    difference = f"its record {record}, {short_name(row['gene'] or '')}, is not as in this input"
    if not _has_its_name(job, row):
        difference += f", which has {short_name(job.gene(record).name)} there"
    reading = job.then_and_now(record, row.get("codons"))
    return f": {difference}. That record {reading.rstrip('.')}"


def _other_options(job: Job, row: Fields) -> list[str]:
    """The options in a row that differ from the job's, as they would be typed."""
    ours = job.known(row["record"])
    options = []
    for column in _OPTION_COLUMNS:
        then, now = row.get(column), ours.get(column)
        if then and now and then != now:
            flag = "--" + column.replace("_", "-")
            options.append(f"{flag} {then:g}")
    return options


def _has_its_name(job: Job, row: Fields) -> bool:
    """Whether a row has the name of its record, perhaps behind the apostrophe for spreadsheets."""
    name = job.gene(row["record"]).name
    return row["gene"] in (name, f"'{name}")


def restore_converted_cells(job: Job, sheet: Sheet) -> None:
    """Write again the cells that a spreadsheet may have rounded or converted.

    These are the seeds, names such as SEPT2, and names that a legacy encoding cannot hold. Any
    other cell differs only if its owner has edited it, and is left alone.
    """
    for record in sheet.counts:
        fragile = {}
        for column, value in job.known(record).items():
            if column == "seed" or _is_fragile_text(value):
                fragile[column] = value
        sheet.correct(record, fragile)


def _is_fragile_text(value: object) -> bool:
    if not isinstance(value, str):
        return False
    return spreadsheet_text(value) != value or not value.isascii()
