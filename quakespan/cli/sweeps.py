"""Prints a sweep, case by case."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from quakespan.study.study import Study


def assess_sweep(study: "Study", as_json: bool) -> None:
    raise NotImplementedError
