"""pygmm's ground-motion models, and its correlation between periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats, interpolation_weights
from quakespan.errors import InputError
from quakespan.keeping import kept
from quakespan.postproc.hazard.sources import Earthquake, GroundMotion, Source, noting_limits

ModelName = Literal["ASB14", "ASK14", "BSSA14", "CB14", "CY14"]
_MODELS = {
    "ASB14": "AkkarSandikkayaBommer2014",
    "ASK14": "AbrahamsonSilvaKamai2014",
    "BSSA14": "BooreStewartSeyhanAtkinson2014",
    "CB14": "CampbellBozorgnia2014",
    "CY14": "ChiouYoungs2014",
}
# A mechanism and a dip.
_FAULTING = {"normal": ("NS", 50), "reverse": ("RS", 45)}
_FAULTING |= {"strike-slip": ("SS", 90), "unspecified": ("U", 90)}


def _predicted(name: ModelName, vs30: float, size: float, distance: float, source: Source) -> Any:
    """The site is on the footwall, and the rupture's top at the source's depth."""
    import pygmm  # type: ignore[import-untyped]

    kind = getattr(pygmm, _MODELS[name])
    options = {each.name: getattr(each, "options", ()) for each in kind.PARAMS}
    mechanism, dip = _FAULTING[source.faulting]
    known = source.region in options.get("region", ())
    if not known and source.region not in ("", "global", "california"):
        regions = ", ".join(options.get("region") or ["global"])
        raise InputError(f'{name} has no region "{source.region}"; it has {regions}')
    scenario = pygmm.Scenario(
        mag=size,
        dist_jb=distance,
        dist_x=-distance,
        dist_rup=float(np.hypot(distance, source.depth)),
        depth_tor=source.depth,
        dip=dip,
        mechanism=mechanism if mechanism in options["mechanism"] else "SS",
        on_hanging_wall=False,
        v_s30=vs30,
        **({"region": source.region} if known else {}),
    )
    return kind(scenario)


def ground_motion_model(name: ModelName, measure: str | float, vs30: float) -> GroundMotion:
    """One of pygmm's models for "PGA" or Sa at a period, in g, or for "PGV", in m/s."""
    if name not in _MODELS or (isinstance(measure, str) and measure not in ("PGA", "PGV")):
        raise InputError(f"the models are {', '.join(_MODELS)}, for PGA, PGV or Sa at a period")

    def predict(magnitude: float, distance: float, source: Source) -> tuple[float, float]:
        found = _predicted(name, vs30, magnitude, distance, source)
        if measure == "PGA":
            return float(found.pga), float(found.ln_std_pga)
        if measure == "PGV":
            return float(found.pgv) / 100, float(found.ln_std_pgv)
        median, scatter = found.interp_spec_accels([measure]), found.interp_ln_stds([measure])
        return float(median[0]), float(scatter[0])

    return predict


def correlation(periods: ArrayLike) -> Floats:
    """Of ln Sa at each pair of periods (Baker and Jayaram 2008)."""

    def make() -> Floats:
        from pygmm.baker_jayaram_2008 import calc_correls  # type: ignore[import-untyped]

        return np.array([calc_correls(times, each) for each in times])

    times = np.asarray(periods, dtype=float)
    return kept("spectra", times, make)


@dataclass(frozen=True)
class Spectra:
    """The mean and the deviation of ln Sa in g, with a row for each of some earthquakes."""

    earthquakes: Sequence[Earthquake]
    periods: Floats
    means: Floats
    deviations: Floats
    out_of_range: Sequence[str] = ()

    @classmethod
    def of(cls, earthquakes: Sequence[Earthquake], name: ModelName, vs30: float) -> "Spectra":
        def make() -> tuple[Floats, Floats, Floats, list[str]]:
            with noting_limits() as passed:
                found = [_predicted(name, vs30, *each[:2], each.source) for each in earthquakes]
            means = np.log([each.spec_accels for each in found])
            return found[0].periods, means, np.array([each.ln_stds for each in found]), passed

        if name not in _MODELS or not earthquakes:
            raise InputError(f"a spectrum needs an earthquake, and one of {', '.join(_MODELS)}")
        inputs = [(*x[:2], x.source.depth, x.source.faulting, x.source.region) for x in earthquakes]
        return cls(earthquakes, *kept("spectra", repr((inputs, name, vs30)), make))

    def at(self, periods: ArrayLike) -> tuple[Floats, Floats]:
        wanted, (first, last) = np.asarray(periods, dtype=float), self.periods[[0, -1]]
        if wanted.min() < first * (1 - 1e-9) or wanted.max() > last * (1 + 1e-9):
            raise InputError(
                f"the ground-motion model covers {first:g} to {last:g} s, but {wanted.min():.3g} "
                f"to {wanted.max():.3g} s are needed; narrow the periods, or take another model"
            )
        weights = interpolation_weights(np.log(wanted), np.log(self.periods))
        return self.means @ weights, self.deviations @ weights

    def averaged(self, periods: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The mean and the deviation of a weighted sum of ln Sa."""
        means, deviations = self.at(periods)
        parts = deviations * weights
        together = correlation(periods) if periods.size > 1 else np.ones((1, 1))
        return means @ weights, np.sqrt(np.sum(parts @ together * parts, axis=1))

    def model(self, periods: Floats, weights: Floats) -> GroundMotion:
        """Of that sum, for these earthquakes alone."""
        means, deviations = self.averaged(periods, weights)
        rows = {(*each[:2], each.source): row for row, each in enumerate(self.earthquakes)}
        return lambda *key: (float(np.exp(means[rows[key]])), float(deviations[rows[key]]))
