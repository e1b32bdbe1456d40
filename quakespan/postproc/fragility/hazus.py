"""The fragilities of Hazus's classes of highway bridge under shaking (FEMA, Hazus 5.1)."""

from quakespan.postproc.distributions import Lognormal

GRADES = ("slight", "moderate", "extensive", "complete")
MEASURE = "Sa(1.0)"
_DISPERSION = 0.6
_CLASSES = {  # the medians in g, and the classes that have them
    (0.25, 0.35, 0.45, 0.7): (5, 12, 17, 24),
    (0.3, 0.5, 0.6, 0.9): (6, 13, 18, 25),
    (0.35, 0.45, 0.55, 0.8): (8, 20),
    (0.4, 0.5, 0.7, 0.9): (1,),
    (0.5, 0.8, 1.1, 1.7): (7, 14, 19),
    (0.6, 0.9, 1.1, 1.5): (10, 22),
    (0.6, 0.9, 1.1, 1.7): (2,),
    (0.6, 0.9, 1.3, 1.6): (9, 21),
    (0.75, 0.75, 0.75, 1.1): (15, 26, 27),
    (0.8, 1.0, 1.2, 1.7): (3, 4, 28),
    (0.9, 0.9, 1.1, 1.5): (11, 16, 23),
}


def class_curves(number: int) -> list[Lognormal]:
    """Of each grade, for the class's standard bridge: without the factors for skew and spans."""
    medians = next(each for each, classes in _CLASSES.items() if number in classes)
    return [Lognormal(median, _DISPERSION) for median in medians]


def system_name(grade: str) -> str:
    return f"Hazus {grade}"
