"""What the readers of all formats share."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.numerals import UNIT_CHOICES, split_numbers, to_g
from quakespan.records.formats.sampling import at_even_steps
from quakespan.records.record import MOST_SAMPLES, Record

LAYOUTS = ("columns", "rows")
LARGEST_VALUE = 1e30  # beyond it lie the marks of missing data
UNCORRECTED = "Uncorrected motion may drift; filter it"
_LONGEST_HEADER_LINE = 400
_END_MARK = r"^\s*(?:/&|[-*\s]*End[- ]of[- ]data|\*\*\* End)"
_PEAK_TOLERANCE = 1.5  # a factor: a header may give the peak before or after an offset is removed


class NotARecord(InputError):
    """A sound file of something else, which a folder or an archive may well hold."""


class Uncorrected(NotARecord):
    """A file that is read only to be processed."""


@dataclass(frozen=True)
class Given:
    """What the user says of files that do not say it themselves."""

    units: str | None = None
    dt: float | None = None
    layout: str | None = None
    uncorrected: bool = False
    """Whether uncorrected files are wanted, as they will be processed."""
    sole: bool = False
    """Whether this is said of one file, and not of whichever among several need it."""

    def __post_init__(self) -> None:
        if self.units is not None and to_g(self.units) is None:
            raise InputError(
                f'units "{self.units}" are not those of acceleration; choose from {UNIT_CHOICES}'
            )
        if self.dt is not None and not self.dt > 0:
            raise InputError(f"dt = {self.dt:g}: the time step must be positive, in seconds")
        if self.layout not in (None, *LAYOUTS):
            raise InputError(f'layout "{self.layout}" is not known; choose "columns" or "rows"')


@dataclass(frozen=True)
class Source:
    """A file, or one channel's part of it, without its blank lines."""

    path: PurePath
    given: Given
    lines: list[str]
    line_numbers: list[int]
    agency: bool = False
    """Whether its format settles its units, so that those given may be meant for other files."""

    @classmethod
    def of(cls, text: str, path: PurePath, given: Given) -> "Source":
        lines = text.split("\n")
        filled = [number for number, line in enumerate(lines, 1) if line.strip()]
        return cls(path, given, [lines[number - 1] for number in filled], filled, agency=True)

    def refuse(self, why: str) -> NoReturn:
        raise InputError(f"{self.path}: {why}")

    def refuse_quantity(self, quantity: str) -> NoReturn:
        raise NotARecord(
            f"{self.path}: holds {quantity.lower()}, not a record of acceleration; give the "
            "acceleration file"
        )

    def need_processing(self, kind: str) -> None:
        if not self.given.uncorrected:
            raise Uncorrected(
                f"{self.path}: is an uncorrected {kind} file; give the corrected one, or ask for "
                'processing: highpass = "0.1 Hz" or baseline = 1 under [records.process] in a '
                "study, --highpass or --baseline to the records command, or uncorrected=True in "
                "Python"
            )

    def matches(self, pattern: str, within: int | None) -> Iterator[tuple[int, re.Match[str]]]:
        compiled = re.compile(pattern, re.IGNORECASE)
        for index, line in enumerate(self.lines[:within]):
            if found := compiled.search(line[:_LONGEST_HEADER_LINE]):
                yield index, found

    def find(self, pattern: str, within: int = 120) -> str:
        """The first group, or else the whole match, on the first line that has it; or ""."""
        found = next((found for _, found in self.matches(pattern, within)), None)
        return (found[1 if found.re.groups else 0] or "").strip() if found else ""

    def locate(self, pattern: str, what: str, within: int = 500) -> tuple[int, re.Match[str]]:
        for place in self.matches(pattern, within):
            return place
        return self.refuse(
            f"does not state {what} in the header at line {self.line_numbers[0]}: it is truncated "
            "or edited; fetch the file again"
        )

    def need(self, pattern: str, what: str) -> str:
        return self.locate(pattern, what)[1][1].strip()

    def need_number(self, before: str, what: str, after: str = "") -> float:
        """A positive number of the header."""
        text = self.need(rf"{before}\s*(\d*[.,]?\d+(?:E[-+]?\d+)?)\.?{after}", what)
        if not 1e-12 < (value := float(text.replace(",", "."))) < 1e12:
            self.refuse(f'gives "{text}" for {what}; mend the header')
        return value

    def parts(self, first_line: str) -> list["Source"]:
        """The channels, each of which begins with such a line."""
        starts = [index for index, _ in self.matches(first_line, None)]
        return [
            replace(self, lines=self.lines[start:end], line_numbers=self.line_numbers[start:end])
            for start, end in zip(starts, [*starts[1:], None], strict=False)
        ]

    def numbers(self, start: int, end_mark: str = "(?!)") -> Floats:
        """Every number from a line to the end, to `end_mark`, or to a usual mark of the end."""
        values: list[float] = []
        for index in range(start, len(self.lines)):
            line = self.lines[index]
            if (found := split_numbers(line)) is None:
                if re.search(f"{end_mark}|{_END_MARK}", line[:_LONGEST_HEADER_LINE], re.IGNORECASE):
                    break
                word = next((x for x in line.split() if split_numbers(x) is None), line)
                mend = "use decimal points and spaces" if "," in word else "mend or remove it"
                if index == len(self.lines) - 1 and "," not in word:
                    mend = "if the file is truncated, fetch it again"
                self.refuse(
                    f'line {self.line_numbers[index]}: "{word[:30]}" is not a number; {mend}'
                )
            values += found
        return np.array(values)

    def counted(self, values: Floats, count: float, key: str = "the header") -> Floats:
        """The promised number of samples. Some programs fill the last line with zeros."""
        if not count <= MOST_SAMPLES:
            self.refuse(f"has {min(count, 1e15):,.0f} samples, past the limit of {MOST_SAMPLES:,}")
        if not (count := round(count)):
            self.refuse(f"has no samples, as {key} says; if it is truncated, fetch it again")
        if len(values) < count:
            self.refuse(
                f"is truncated: the header promises {count} samples, and there are "
                f"{len(values)}; fetch the file again"
            )
        if values[count:].any():
            self.refuse(f"has {len(values)} samples, but {key} says {count}; mend the count")
        if not (sound := np.abs(values[:count]) < LARGEST_VALUE).all():
            self.refuse(f"sample {sound.argmin() + 1} is NaN or far too large; mend the record")
        return values[:count]

    def from_pairs(self, values: Floats, count: float) -> tuple[Floats, float, list[str]]:
        """Samples at even steps, the step and any notes, from `count` pairs of time and value."""
        times, samples = self.counted(values[::2], count), self.counted(values[1::2], count)
        return at_even_steps(times, samples, lambda at: f"{self.path}: sample {at + 1}")

    def with_peak(self, record: Record, stated: str, unit: str) -> Record:
        """The record, if it bears out the peak that the header states, where it states one."""
        if len(peaks := split_numbers(stated) or []) != 1:
            return record
        factor = to_g(unit) or math.nan
        peak, rounding = abs(peaks[0]), 10.0 ** -len(stated.partition(".")[2])
        found = [np.abs(record.acceleration - x).max() for x in (0, record.acceleration.mean())]
        low, high = (peak - rounding) / _PEAK_TOLERANCE, (peak + rounding) * _PEAK_TOLERANCE
        if peak and not any(low <= each / factor <= high for each in found):
            self.refuse(
                f"{record.component} peaks at {record.pga / factor:.4g} {unit}, but its header "
                f"says {stated}; check its units, or fetch the file again"
            )
        return record

    def record(
        self,
        values: ArrayLike,
        dt: float | None,
        unit: str | None,
        component: str = "",
        *,
        several: bool = False,
        uncorrected: bool = False,
        **fields: Any,
    ) -> Record:
        """A channel in g. What is given serves where the file states nothing."""
        notes = [*fields.pop("notes", ())] + [UNCORRECTED] * uncorrected
        factor, step = self._factor(values, unit, dt), dt or self.given.dt
        if step is None:
            self.refuse("does not state its time step; give --dt (records.dt in a study)")
        if self.given.units and not math.isclose(to_g(self.given.units) or 0, factor):
            if self.given.sole or not self.agency:
                self.refuse(
                    f"states its units as {unit}, but {self.given.units} is given; remove --units "
                    "(records.units in a study, or units in a suite table), or mend the file"
                )
            notes.append(f"The file's own units are used, not the {self.given.units} given")
        if self.given.dt and abs(self.given.dt / step - 1) > 1e-3:
            notes.append(f"The file's own time step is used, not the {self.given.dt:g} s given")
        stem, component = self.path.stem, " ".join(component.split())
        name = fields.pop("name", f"{stem}_{component.replace(' ', '')}" if several else stem)
        usual: dict[str, Any] = {
            "recording": str(self.path.name) if several else "",
            "vertical": is_vertical(component),
            "azimuth": azimuth_of(component),
            "synthetic": bool(self.find(r"\b(?:synthetic|artificial|simulated)\b", 5)),
        }
        acceleration = np.asarray(values, dtype=float) * factor
        try:
            return Record(
                name, step, acceleration, component=component, notes=tuple(notes), **usual | fields
            )
        except InputError as error:
            self.refuse(str(error).removeprefix(f"{name}: "))

    def _factor(self, values: ArrayLike, unit: str | None, dt: float | None) -> float:
        if not (stated := unit or self.given.units):
            peak = np.abs(np.nan_to_num(np.asarray(values, dtype=float))).max(initial=0)
            also = "" if dt or self.given.dt else ", and its time step with --dt (records.dt)"
            self.refuse(
                f"does not state its units, and peaks at {peak:.3g}; give --units ({UNIT_CHOICES}; "
                f"records.units in a study){also}"
            )
        stated = stated.rstrip(" .,;")  # a header's sentence may end with its unit
        if (factor := to_g(stated)) is None:
            if re.fullmatch(r"(mm|cm|m|in)(/s(ec)?)?", stated.lower()):
                self.refuse_quantity("velocity" if "/" in stated else "displacement")
            self.refuse(f'"{stated[:30]}" is not a unit of acceleration; use {UNIT_CHOICES}')
        return factor
