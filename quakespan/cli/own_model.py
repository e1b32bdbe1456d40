"""What `check` prints about a user's own model, in that model's units."""

from typing import TYPE_CHECKING

from quakespan.cli.printing import print_table

if TYPE_CHECKING:
    from quakespan.study.running.proof import Proof

_MOST_PEAKS = 20


def print_proof(proof: "Proof") -> None:
    from quakespan.unit_systems import UnitSystem

    units = UnitSystem.read(proof.units)
    mass, weight = proof.mass / units.mass, proof.weight / units.force
    print(
        f"\nIn {units}: its mass is {mass:,.5g} {units.mass_name} and its weight {weight:,.5g} "
        f"{units.force_name}, which is {weight / mass / units.gravity:.2f} g.\n"
        f"Freedoms shaken: {', '.join(map(str, proof.shaking))}."
    )
    print_table(
        ("Mode", "Motion", "Period [s]", "Mass along", "Damping (Rayleigh and modal)"),
        [
            (
                str(n),
                x.label,
                f"{x.period:.4g}",
                f"{x.mass_share:.0%}",
                f"{x.damping:.1%}",
            )
            for n, x in enumerate(proof.modes, 1)
        ],
        text=2,
    )
    print(f"{proof.record} times {proof.scale:.3g}, and the plain way with {proof.plain_way}:")
    rows: list[tuple[str, ...]] = []
    for edp, unit, ours, plain in proof.peaks[:_MOST_PEAKS]:
        size, name = units.own_unit(unit)
        change = f"{ours / plain - 1:+.1%}" if plain and plain == plain else "-"
        label = f"{edp} [{name}]" if name else edp
        rows.append((label, f"{ours / size:.5g}", f"{plain / size:.5g}", change))
    rows += [("The run", *proof.endings, ""), ("Seconds", *(f"{x:.2f}" for x in proof.seconds), "")]
    print_table(("Peak", "quakespan", "Plain", "Difference"), rows)
    if (more := len(proof.peaks) - _MOST_PEAKS) > 0:
        peaks = "is 1 more peak" if more == 1 else f"are {more} more peaks"
        print(f"There {peaks}; --json gives them all.")
