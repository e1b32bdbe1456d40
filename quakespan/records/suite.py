"""Finding the records of a study."""

import glob
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from quakespan.errors import InputError
from quakespan.records.measures import Measure
from quakespan.records.peer import read_at2
from quakespan.records.record import Record
from quakespan.textfile import missing_file_mend


@dataclass
class Suite:
    """The prepared records of a study, each of which is run by itself."""

    records: list[Record]
    _unscaled: dict[tuple[Record, Measure], float] = field(default_factory=dict, repr=False)

    def intensity(self, record: Record, measure: Measure, scale: float = 1.0) -> float:
        """A measure of one of the records under a scale factor."""
        if (record, measure) not in self._unscaled:
            self._unscaled[record, measure] = measure.of(record)
        return self._unscaled[record, measure] * scale

    def scale_to(self, record: Record, measure: Measure, im: float) -> float | None:
        """The factor that brings a record to an intensity; None if that run is not to be made."""
        if (unscaled := self.intensity(record, measure)) <= 0:
            raise InputError(f"{record.name} has no {measure.name} to scale; remove it")
        return im / unscaled

    def cautions(self) -> list[str]:
        """What a reader of the report should know of the records."""
        vertical = [record.name for record in self.records if record.vertical]
        text = f"Vertical channels are used as horizontal shaking: {', '.join(vertical)}."
        return [text] if vertical else []


def find_files(patterns: Iterable[str], folder: Path) -> list[Path]:
    """The files that match, relative to `folder`. Case is ignored on every system."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        path = folder / Path(pattern.replace("\\", "/")).expanduser()
        matches = [path] if path.is_file() else _matches(pattern, folder)
        if not matches:
            raise InputError(f'"{pattern}" matches no file; {missing_file_mend(path)}')
        found |= {match.resolve(): match for match in matches}
    return list(found.values())


def _matches(pattern: str, folder: Path) -> list[Path]:
    path = Path(pattern.replace("\\", "/")).expanduser()
    name = path.name
    if "[" not in name:
        name = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in name)
    names = glob.glob(str(path.parent / name), root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(folder / each for each in names if (folder / each).is_file())


def read_records(paths: Iterable[str | Path]) -> list[Record]:
    """The records in some files. Files of one name are told apart by their folders."""
    files = [Path(path) for path in paths]
    records = [read_at2(path) for path in files]
    uses = Counter(record.name for record in records)
    return [
        replace(record, name=f"{path.parent.name}/{path.name}") if uses[record.name] > 1 else record
        for path, record in zip(files, records, strict=True)
    ]


def check_suite(records: Iterable[Record]) -> None:
    """Refuse what would quietly bias a study."""
    motions: dict[str, str] = {}
    names = set()
    for record in records:
        if record.pga == 0:
            raise InputError(f"{record.name} is all zeros and cannot be scaled; remove it")
        if record.fingerprint in motions:
            raise InputError(
                f"{motions[record.fingerprint]} and {record.name} are the same motion, which "
                "would count twice; remove one"
            )
        if record.name in names:
            raise InputError(f"two different records are named {record.name}; rename one")
        motions[record.fingerprint] = record.name
        names.add(record.name)
