"""A run over many genes that saves each when it is done, and goes on after an interruption."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tasep._support.cluster import WorkLost, connected
from tasep._support.files import writing
from tasep._support.parallel import as_finished
from tasep.genes.names import short_name
from tasep.genes.tables import resuming
from tasep.genes.tables.dialect import Fields
from tasep.genes.tables.jobs import Job, Result, Task
from tasep.genes.tables.loading import Form
from tasep.genes.tables.sheet import Sheet


class Tables:
    """A job's table of genes, and its table of codons if one is wanted.

    `chosen` has the numbers of the records that the user asked for. All of them are wanted, except
    for those that are skipped, such as pseudogenes, and have no row from an earlier release.
    """

    def __init__(self, job: Job, chosen: Sequence[int], out: Path, per_codon: Path | None) -> None:
        self._job = job
        form = Form("--out", f"a table of {job.command}", job.columns, job.optional)
        self._genes = Sheet(out, form)
        resuming.drop_rows_to_retry(job, self._genes)
        resuming.refuse_foreign_rows(job, self._genes)
        resuming.restore_converted_cells(job, self._genes)

        self._codons = None
        self._sheets = [self._genes]
        if per_codon:
            description = f"a per-codon table of {job.command}"
            form = Form("--per-codon", description, job.codon_columns, job.optional)
            self._codons = Sheet(per_codon, form)
            resuming.refuse_foreign_rows(job, self._codons)
            self._sheets.insert(0, self._codons)

        self._changes = self._changed_readings()
        # A cut row is dropped only now, when it is known to be ours.
        self._doubtful = self._drop_doubtful_rows()
        self._wanted = [n for n in chosen if n in self._genes or not job.is_skipped(n)]
        self._needs_sorting = False

    def rows(self) -> list[Fields]:
        """The rows that the wanted records have so far."""
        return [self._row(record) for record in self._wanted if record in self._genes]

    def codons(self, record: int, columns: Sequence[str]) -> list[Fields]:
        """Some columns of a record's rows in the table of codons."""
        return self._codons.rows(record, columns) if self._codons else []

    def fill(self, workers: int | None, scheduler: str | None, note: Callable[[str], None]) -> None:
        """Compute those of the wanted records that are not done. `note` prints a remark."""
        if any(record in self._genes for record in self._wanted):
            note(f"{self._progress()} already.")
        self._warn_of_changed_readings()

        unfinished = [record for record in self._wanted if not self._is_done(record)]
        waiting = [record for record in unfinished if record not in self._doubtful]
        if self._doubtful or waiting:
            self._compute_and_sort(waiting, workers, scheduler)
        else:
            self._sort()

        for row in self.rows():
            if row["problem"] and row["record"] not in self._changes:
                note(f"Record {row['record']}, {short_name(row['gene'])}: {row['problem']}")

    def _compute_and_sort(
        self, waiting: list[int], workers: int | None, scheduler: str | None
    ) -> None:
        """Compute the doubtful and the waiting records. Even if that fails, sort what was added."""
        if self._codons:
            for record in [*self._doubtful, *waiting]:
                if not self._is_done(record):
                    self._codons.drop(record)  # an interruption may have left some of its rows

        try:
            with connected(scheduler) as client:
                # A doubtful row comes first. Until it is saved, its notes are only in the old file.
                self._compute(self._doubtful, workers, client)
                self._compute(waiting, workers, client)
        except WorkLost as error:
            raise WorkLost(f"{error} {self._progress()}.") from None
        finally:
            if self._needs_sorting:
                self._sort()

    def _compute(self, records: list[int], workers: int | None, client: Any) -> None:
        """Run these records' tasks in parallel, and add each result as soon as it arrives."""
        if not records:
            return
        arguments = ((self._task(record),) for record in records)
        results = as_finished(_attempt, arguments, len(records), workers, client, "genes")
        with closing(results):
            for position, result in results:
                self._add(records[position], result)
                self._needs_sorting = True

    def _task(self, record: int) -> Task:
        job = self._job
        per_codon = self._codons is not None
        return job.task(job.gene(record), job.seed_of(record), per_codon)

    def _add(self, record: int, result: Result) -> None:
        """Write a result's row and its codons' rows, and warn of what the tables cannot hold.

        A gene that has a row already was run only for its codons, and keeps that row.
        """
        shared = {
            "record": record,
            **self._job.values_known_in_advance(record),
            "settings": self._job.stamp(record),
        }
        row = shared | result.row
        failed = "problem" in result.row
        if failed:
            row["seed"] = None

        if self._codons and result.codons:
            self._codons.add(record, shared | result.codons, row["codons"])
        if record not in self._genes:
            self._genes.add(record, row)
        elif failed:
            self._warn(record, f"has no per-codon rows: {row['problem']}")

        warning = result.row.get("warning")
        if warning and "warning" not in self._genes.header:
            self._warn(record, f"has a warning: {warning}")

    def _sort(self) -> None:
        for sheet in self._sheets:
            sheet.save()

    def _row(self, record: int) -> Fields:
        """A record's row, with its names, options and seed taken from the job and not the file."""
        row = self._genes.rows(record)[-1] | self._job.values_known_in_advance(record)
        if row["problem"]:
            row["seed"] = None
        return row

    def _is_done(self, record: int) -> bool:
        """Whether a record has its row, and all the rows of codons that it can have."""
        if record not in self._genes:
            return False
        if self._codons is None or record in self._changes:
            return True
        row = self._row(record)
        if row["problem"]:
            return True
        expected = row["codons"] or 1  # its owner may have cleared the cell
        return self._codons.counts[record] >= expected

    def _drop_doubtful_rows(self) -> list[int]:
        """Drop each table's last record if it may have been cut short, and return those records."""
        doubtful = set()
        for sheet in self._sheets:
            if sheet.doubtful:
                doubtful.add(sheet.doubtful)
                sheet.drop(sheet.doubtful)
        return sorted(doubtful)

    def _changed_readings(self) -> dict[int, str]:
        """For each row whose record an earlier release read differently, the change in words."""
        changes = {}
        for record, stamps in self._genes.stamps.items():
            newest_format = max(stamps)
            if change := self._job.changed_reading(record, newest_format):
                changes[record] = change
        return changes

    def _warn_of_changed_readings(self) -> None:
        for record, change in sorted(self._changes.items()):
            self._warn(record, change)
        if self._changes:
            warnings.warn(
                f"{self._genes.path} keeps the rows of that earlier reading. For today's, choose "
                "another --out, with --gene to compute only some.",
                stacklevel=1,
            )

    def _warn(self, record: int, text: str) -> None:
        name = short_name(self._job.gene(record).name)
        warnings.warn(f"Record {record}, {name}, {text}", stacklevel=1)

    def _progress(self) -> str:
        return f"{self._genes.path} has {len(self.rows())} of {len(self._wanted)} rows"


def _attempt(task: Task) -> Result:
    """Run a task. A failure becomes the gene's problem, so that it does not stop the others."""
    if isinstance(task, str):
        return Result({"problem": task}, {})
    try:
        return task()
    except ValueError as error:
        return Result({"problem": str(error)}, {})


@contextmanager
def opened(job: Job, chosen: Sequence[int], out: Path, per_codon: Path | None) -> Iterator[Tables]:
    """The job's tables, locked against other runs."""
    with ExitStack() as locks:
        locks.enter_context(_locked(out, "--out"))
        if per_codon:
            locks.enter_context(_locked(per_codon, "--per-codon"))
        yield Tables(job, chosen, out, per_codon)


@contextmanager
def _locked(path: Path, flag: str) -> Iterator[None]:
    """Hold a lock on a hidden file beside `path`, and remove that file afterwards."""
    real = path.resolve()
    lock_file = real.with_name(f".{real.name}.lock")
    try:
        with writing(path):  # filelock makes the folder, which may fail
            lock = FileLock(lock_file).acquire(timeout=0)
    except Timeout:
        raise ValueError(
            f"Another run is writing {path}. Let it finish, or choose another {flag}."
        ) from None

    with lock:
        try:
            yield
        finally:
            # This is safe from filelock 3.30, which gives up a lock on a file that was unlinked.
            with suppress(OSError):  # Windows removes it itself
                lock_file.unlink()
