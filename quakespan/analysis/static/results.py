"""What modal and pushover analyses return."""

import math
from dataclasses import dataclass, field

import numpy as np

from quakespan.arrays import Floats


@dataclass(frozen=True, eq=False)
class Transfer:
    """The root mean square of the deck's motion and the piers' drift, over a rock outcrop's."""

    frequency: Floats
    deck: Floats
    drift: Floats


@dataclass(frozen=True)
class Mode:
    """A mode of small vibration about the state under gravity."""

    period: float
    mass_share: float
    """The effective mass along the bridge, as a share of all the mass."""
    sway: dict[int, float]
    """Each node's motion along the shaking."""
    shape: dict[int, tuple[float, float]]
    """Each node's motion in the drawing, where what is out of its plane counts as upward."""
    transfer: Transfer | None = None
    """With no fixed support, a mode is a peak of this."""
    mass_share_across: float = 0.0
    mass_share_up: float = 0.0
    label: str = "along"
    """The motion that has the most of its energy, and any other that has over a quarter."""
    motion: dict[int, tuple[float, float, float]] | None = None
    """Of a bridge in three dimensions: each node's, along, up and across."""
    freedoms: dict[int, tuple[float, ...]] = field(default_factory=dict, repr=False)
    """Each node's motion in every freedom that it has, rotations too."""

    @property
    def amplification(self) -> float:
        if self.transfer is None:
            return math.nan
        return float(np.interp(self.frequency, self.transfer.frequency, self.transfer.deck))

    @property
    def frequency(self) -> float:
        return 1 / self.period


@dataclass(frozen=True)
class Event:
    """Something that happens in a pushover, with the last equilibrium before it."""

    component: str
    event: str
    displacement: float
    load: float


@dataclass(frozen=True)
class Pushover:
    """A series of static equilibria, in m and kN.

    `load` is the sum of the sizes of the nodal forces, and `displacement` is their mean
    displacement weighted by force, so that the area under the curve is the work done; or else
    that of a node which was asked for.
    """

    displacement: Floats
    load: Floats
    loops: dict[str, tuple[Floats, Floats]]
    """Each component's deformation and force."""
    pier_load: Floats
    """The sum of the piers' shears."""
    events: list[Event]
    ending: str
    converged: bool

    def event(self, component: str, event: str) -> Event | None:
        wanted = (component, event)
        return next((each for each in self.events if (each.component, each.event) == wanted), None)
