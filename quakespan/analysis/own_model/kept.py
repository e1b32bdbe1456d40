"""Models that have been read, kept between commands until a file that they came from changes."""

import hashlib
import pickle
import sys
from contextlib import suppress
from pathlib import Path

from quakespan.analysis.own_model.reading.mirror import own_files
from quakespan.keeping import Stamps, keep, place, stamps
from quakespan.models.core.recorded import RecordedModel


class Kept:
    """The place of one model. `request` is all that it depends on, but for files."""

    def __init__(self, script: Path, request: object) -> None:
        beside = stamps(own_files(script.parent))
        name = hashlib.sha256(
            repr((script, request, beside, sys.executable, __file__)).encode()
        ).hexdigest()
        self._file = place("models", name)

    def model(self) -> RecordedModel | None:
        with suppress(Exception), self._file.open("rb") as file:  # a spoilt one is read afresh
            then = pickle.load(file)
            if then == stamps(then):
                self._file.touch()
                return pickle.load(file)
        return None

    def keep(self, model: RecordedModel, sources: Stamps) -> None:
        keep(self._file, sources, model)
