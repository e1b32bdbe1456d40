"""A mode with all that it takes to move a solid."""

from dataclasses import dataclass, field

from quakespan.analysis.static.results import Mode


@dataclass(frozen=True)
class WholeMode(Mode):
    freedoms: dict[int, tuple[float, ...]] = field(default_factory=dict, repr=False)
    """Each node's motion in every freedom that it has, rotations too."""
