"""What is known of a run, and of the table that a study's runs make."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import inf, nan
from typing import Any


class Status(StrEnum):
    """How a run ended. Only the first two say anything about the bridge."""

    COMPLETED = "completed"
    COLLAPSED = "collapsed"
    UNCONVERGED = "unconverged"
    CRASHED = "crashed"
    TIMED_OUT = "timed_out"


UNFINISHED = (Status.UNCONVERGED, Status.CRASHED, Status.TIMED_OUT)


@dataclass(frozen=True)
class Outcome:
    """What a simulation gave. If it did not complete, `edps` are the peaks up to its end."""

    status: Status
    edps: dict[str, float] = field(default_factory=dict)
    cause: str = ""
    messages: str = ""
    end_time: float = 0.0
    steps: int = 0
    recoveries: int = 0
    recovery: str = ""
    flag: str = ""
    """A sign that the solution is not physical."""
    seconds: float = 0.0
    opensees_seconds: float = 0.0
    cutoff: float = 0.0
    """The frequency below which the record was deconvolved; 0 if it was not."""


@dataclass(frozen=True)
class Label:
    """A run's place in a study. `run` is the hash of all that decides its outcome."""

    run: str
    record: str
    recording: str
    im: float
    scale: float
    measures: dict[str, float] = field(default_factory=dict)
    case: str = ""
    """The case of a sweep."""
    sample: int = 0
    """The sample of the random properties, from 1; 0 where there are none."""
    properties: dict[str, float] = field(default_factory=dict)
    site: str = ""
    magnitude: float = nan
    distance: float = nan
    synthetic: bool = False

    @property
    def order(self) -> tuple[object, ...]:
        return self.case, self.im, self.record, self.sample, self.run


@dataclass(frozen=True)
class Run:
    label: Label
    outcome: Outcome


@dataclass(frozen=True)
class EdpColumn:
    """An EDP of one component, or (with `largest`) the largest in its group."""

    unit: str
    group: str
    largest: bool = False
    ceiling: float = inf


@dataclass(frozen=True)
class Header:
    """What a table of runs is about."""

    study: dict[str, Any]
    im: str
    measures: dict[str, str]
    """The unit of each intensity measure, `im` among them."""
    edps: dict[str, EdpColumn]
    quakespan_version: str
    opensees_version: str
    properties: dict[str, str] = field(default_factory=dict)
    """The unit of each random property."""

    @property
    def im_unit(self) -> str:
        return self.measures[self.im]
