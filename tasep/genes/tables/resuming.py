"""Decide which rows of an earlier run can stay, and refuse a table that another job made.

A row's stamp is its `settings` cell, whose digests tell what it was computed from.
"""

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
    """Whether a row with no result was cleared by its owner, or has had its input mended.

    `all_failed` says that every row of the table holds a problem and no result.
    """
    record, stamp = row["record"], row["settings"]
    if not job.has_record(record):
        return False
    if job.made(record, stamp):
        return not row["problem"]  # with the same input, a problem would only come again
    if not _gene_names_match(job, row):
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
                raise ValueError(_refusal(job, sheet, record, stamp))


def _refusal(job: Job, sheet: Sheet, record: int, stamp: str) -> str:
    """The error message for a table whose row for `record` was made by another job.

    It begins with the advice to name a new table, which is what most users have forgotten. It then
    says which option or record differs, as far as the row and its stamp show that.
    """
    row = sheet.rows(record)[0]
    advice = f"Choose another {sheet.flag}: {sheet.path}"
    to_go_on = "The table is left as it is. To go on with it, repeat the command that made it."
    if options := _conflicting_options(job, row):
        return f"{advice} was made with {' and '.join(options)}. {to_go_on}"

    if stamp.startswith(job.prefix):
        cause = f"was made from other {job.inputs}. {_record_difference(job, row)}"
    elif stamp.startswith("v1-"):  # its one digest cannot tell the input from the options
        cause = f"was made from other {job.inputs} or options."
    else:
        cause = f"was made with other options, such as {job.unrecorded_options}."
    rare_cause = "If this is that command, an earlier release read the input differently."
    return f"{advice} {cause} {to_go_on} {rare_cause}"


def _record_difference(job: Job, row: Fields) -> str:
    """In words, how the record behind a row differs from the job's record with that number."""
    record = row["record"]
    if not job.has_record(record):
        return f"It has a record {record}, and this input has only {len(job.records)}."

    name_then = short_name(row["gene"] or "")
    difference = f"Its record {record}, {name_then}, is not as in this input"
    if not _gene_names_match(job, row):
        difference += f", which has {short_name(job.gene(record).name)} there"
    return f"{difference}. That record {job.then_and_now(record, row.get('codons'))}"


def _conflicting_options(job: Job, row: Fields) -> list[str]:
    """The options that a stored row was made with and the job has not, such as "--alpha 0.2"."""
    wanted = job.option_values
    if job.has_record(row["record"]) and _gene_names_match(job, row):
        # A mean density may be given gene by gene, so it is compared only for the same gene.
        wanted = job.values_known_in_advance(row["record"])

    options = []
    for column in _OPTION_COLUMNS:
        stored = row.get(column)
        # No option can be 0, so a stored 0 is a small number that a spreadsheet has rounded.
        if stored in (None, 0) or wanted.get(column) is None:
            continue
        if stored != wanted[column]:
            flag = "--" + column.replace("_", "-")
            options.append(f"{flag} {stored:g}")
    return options


def _gene_names_match(job: Job, row: Fields) -> bool:
    """Whether a stored row names the same gene as the job's record with that number.

    The stored name may have the apostrophe that keeps a spreadsheet from converting it.
    """
    name = job.gene(row["record"]).name
    return row["gene"] in (name, f"'{name}")


def restore_converted_cells(job: Job, sheet: Sheet) -> None:
    """Write again the cells that a spreadsheet may have rounded or converted.

    These are the seeds, names such as SEPT2, and names that a legacy encoding cannot hold. Any
    other cell differs only if its owner has edited it, and is left alone.
    """
    for record in sheet.counts:
        fragile = {}
        for column, value in job.values_known_in_advance(record).items():
            if column == "seed" or _is_fragile_text(value):
                fragile[column] = value
        sheet.correct(record, fragile)


def _is_fragile_text(value: object) -> bool:
    """Whether this is a text that a spreadsheet would convert, or could not always encode."""
    if not isinstance(value, str):
        return False
    return spreadsheet_text(value) != value or not value.isascii()
