"""The tables of a study file that say what damage leads to: loss, closure, and Hazus's grades."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from quakespan.errors import suggest
from quakespan.postproc.capacity.damage_states import Mechanism, System
from quakespan.postproc.fragility.hazus import GRADES, system_name
from quakespan.postproc.loss.annual import MOST_YEARS
from quakespan.schema import KeyFault, Switch, Table, Whole
from quakespan.store.runs import EdpColumn
from quakespan.study.keys.damage import CostScatter, DamageKeys, Days, StateKeys, states_by_name
from quakespan.units import Positive, Ratio


class DemolitionKeys(Table):
    """A bridge that is left leaning is replaced, whatever its repairs would cost."""

    edp: str = "residual_drift"
    """A group, whose largest demand counts, or one component's EDP."""
    capacity: Any
    """The median demand at which it is demolished, such as `"100 mm"`."""
    dispersion: Annotated[Ratio, Field(le=3)] = 0.3
    """Of that capacity, which is lognormal."""

    def mechanism(self, edps: Mapping[str, EdpColumn]) -> Mechanism:
        state = StateKeys(name="", capacity=self.capacity, dispersion=self.dispersion)
        try:
            return DamageKeys(name="demolition", edp=self.edp, states=(state,)).mechanism(edps)
        except KeyFault as fault:
            fault.location = fault.location[-1:]
            raise


class LossKeys(Table):
    replacement_cost: Positive
    """What a collapse costs."""
    replacement_cov: CostScatter = 0.0
    """Its coefficient of variation."""
    replace_above: Annotated[Ratio, Field(gt=0, le=1)] = 1.0
    """The share of that cost past which the bridge is replaced, and not repaired."""
    demolition: DemolitionKeys | None = None
    """For residual drift."""
    currency: str = "USD"
    """A label."""
    years: Annotated[Whole, Field(ge=1000, le=MOST_YEARS)] = 1_000_000
    """Simulated for the loss curve."""
    sensitivity: Switch = False
    """Repeats the loss without each layer of uncertainty."""


class ClosureKeys(Table):
    """An earthquake closes the bridge for the longest `closure_days` that it brings about."""

    collapse_days: Annotated[Days, Field(gt=0)]
    """After a collapse, and whenever else the bridge is replaced."""
    cost_per_day: Ratio = 0.0
    """Of detours and delays, for the indirect loss."""


def _is_a_class(name: str) -> str:
    found = re.fullmatch(r"HWB(?:\.GS)?[ .\-]?(\d{1,2})", name.strip(), re.IGNORECASE)
    if not found or not 1 <= int(found[1]) <= 28:
        raise ValueError('is not a class of highway bridge; they run from "HWB1" to "HWB28"')
    return f"HWB{int(found[1])}"


class HazusKeys(Table):
    """The bridge is in a grade when any state of that grade or a worse one is reached."""

    bridge_class: Annotated[str, AfterValidator(_is_a_class)] | None = None
    """Such as `"HWB17"`. Its curves are drawn beside the bridge's."""
    slight: tuple[str, ...] | None = None
    """States, as in `["piers II", "keys IV"]`; by default, those that are named `slight`."""
    moderate: tuple[str, ...] | None = None
    """Likewise."""
    extensive: tuple[str, ...] | None = None
    """Likewise."""
    complete: tuple[str, ...] | None = None
    """Likewise. A collapse is always complete."""

    def systems(self, mechanisms: Sequence[Mechanism]) -> Iterator[System]:
        known = states_by_name(mechanisms)
        graded: list[list[str]] = []
        for grade in GRADES:
            named = [x for x, (each, at) in known.items() if each.states[at].name.lower() == grade]
            graded.append(named if getattr(self, grade) is None else [*getattr(self, grade)])
            for index, name in enumerate(graded[-1]):
                if name not in known:
                    mend = suggest(name, known)
                    raise KeyFault(f"{grade}[{index}]", f"is not a damage state; {mend}")
        if not any(graded):
            raise KeyFault("slight", "is missing; list the damage states of each grade")
        for place, grade in enumerate(GRADES):
            members = (known[name] for names in graded[place:] for name in names)
            lightest = {x[0].name: x for x in sorted(members, key=lambda member: -member[1])}
            yield System(system_name(grade), tuple(lightest.values()))
