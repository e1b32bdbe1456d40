"""Opening results to read them, or to add to them without ever losing a run."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from quakespan.errors import InputError, QuakespanError
from quakespan.store import hdf5, journal
from quakespan.store.results import Results
from quakespan.store.runs import Header, Label, Outcome, Run
from quakespan.textfile import user_path

FILE_NAME = "results.h5"
_FEWEST_BETWEEN_SAVES = 50


def load_results(path: str | Path) -> Results:
    """The results in a results.h5, or in the folder that holds one, up to the latest run."""
    path = user_path(path)
    if path.is_dir():
        path /= FILE_NAME
    if not path.exists():
        raise InputError(f"{path}: there are no results yet; make them with `quakespan run`")
    # The journal first: a writer removes it only after the file has taken its runs in.
    recent = journal.read(journal.beside(path))
    results = hdf5.read(path)
    left_behind = {name for table in results.earlier for name in table.runs}
    results.runs |= {run.label.run: run for run in recent if run.label.run not in left_behind}
    return results


class Archive:
    """The one writer of a results file.

    It starts with no current runs. `recall` brings back each stored run that the study still
    asks for, and the rest stay in the file as earlier results.
    """

    def __init__(self, path: Path, header: Header) -> None:
        self._path = path
        self._journal = journal.beside(path)
        self._saved = False
        self._until_save = 0
        self.results = Results(header)
        if path.exists():
            stored = load_results(path)
            self.results.earlier = [*stored.earlier, Results(stored.header, stored.runs)]
        elif self._journal.exists():
            raise InputError(
                f"{self._journal}: belongs to a {path.name} that is gone; put that back, or "
                "delete this to start afresh"
            )
        self._shelves = {name: table for table in self.results.earlier for name in table.runs}

    def recall(self, label: Label) -> Outcome | None:
        """The stored outcome of a run, which from now on counts as current."""
        if shelf := self._shelves.pop(label.run, None):
            self.results.runs[label.run] = Run(label, shelf.runs.pop(label.run).outcome)
        run = self.results.runs.get(label.run)
        return run.outcome if run else None

    def add(self, run: Run) -> None:
        if not self._saved:
            self.save()  # the journal's runs belong to the header on the disk
        with self._writing():
            journal.append(self._journal, run)
        self.results.runs[run.label.run] = run
        self._until_save -= 1
        if self._until_save <= 0:
            self.save_if_possible()

    def save_if_possible(self) -> None:
        """The journal already holds the runs, so nothing is lost if the file cannot be written."""
        with suppress(QuakespanError):
            self.save()

    def save(self) -> None:
        """Write everything to the HDF5 file, in an order that the workers' pace cannot change."""
        results = self.results
        results.earlier = [table for table in results.earlier if table.runs]
        ordered = sorted(results.runs.values(), key=lambda run: run.label.order)
        results.runs = {run.label.run: run for run in ordered}
        # Ever longer intervals keep all the rewriting in proportion to the number of runs.
        size = sum(len(table.runs) for table in (results, *results.earlier))
        self._until_save = max(_FEWEST_BETWEEN_SAVES, size // 2)
        with self._writing():
            hdf5.write(self._path, results)
            self._journal.unlink(missing_ok=True)
        self._saved = True

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise QuakespanError(
                f"{self._path}: cannot be written: {error.strerror or error}. The runs stored so "
                "far are safe; free the disk or close the file elsewhere, then run again"
            ) from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other writers out of a results folder. The lock ends with the process that holds it."""
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise QuakespanError(
            f"{folder}: another quakespan is writing here; wait for it, or watch it with "
            "`quakespan status`"
        ) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot hold results: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()
