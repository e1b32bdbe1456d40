"""The `[records]` table of a study file."""

from collections.abc import Callable
from pathlib import Path
from typing import Self

from pydantic import model_validator

from quakespan.errors import InputError, suggest
from quakespan.records.p695 import SUITES, load_suite
from quakespan.records.suite import Suite, check_suite, find_files, read_records
from quakespan.schema import KeyFault, Table


class RecordKeys(Table):
    suite: str | None = None
    files: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _names_some(self) -> Self:
        if self.suite is None and not self.files:
            raise KeyFault("suite", 'is missing; give suite = "p695-far-field", or files = [...]')
        if self.suite is not None and self.suite not in SUITES:
            raise KeyFault("suite", f"is not known; {suggest(self.suite, SUITES)}")
        return self

    def load(self, folder: Path, first_period: Callable[[], float]) -> Suite:
        """The prepared records. `first_period` runs OpenSees, so it is called only if needed."""
        try:
            if self.files:
                records = read_records(find_files(self.files, folder))
            else:
                records = load_suite(self.suite or "")
            check_suite(records)
        except InputError as error:
            raise KeyFault("files" if self.files else "suite", str(error)) from None
        return Suite(records)
