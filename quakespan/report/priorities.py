"""What to retrofit first: the parts, each with its repairs and the collapses that it causes."""

import re
from dataclasses import dataclass, field

from quakespan.postproc.demand.runs import NOT_STATED
from quakespan.postproc.loss.annual import COLLAPSE
from quakespan.postproc.loss.rebuilding import BEYOND_REPAIR, DEMOLITION
from quakespan.report.content import Content


@dataclass
class Priority:
    part: str
    loss: float = 0.0
    """In a year."""
    of_collapses: float = 0.0
    heaviest: float = 0.0
    """How often its heaviest state is reached: a rate, or without a hazard, a number of runs."""
    causes: list[str] = field(default_factory=list)


def kind_of(cause: str) -> str:
    """`pier 3 passes its drift limit` is of the kind `pier passes its drift limit`."""
    return re.sub(r"(?<=[a-z]) \d+(?= [a-z]{2})(?! (?:mm|cm|in|ft)\b)|\b(?:left|right) ", "", cause)


def priorities(content: Content) -> list[Priority]:
    """By loss; or else by collapses, and then by heavy damage. Parts with none are left out."""
    found, ask = content.assessment, content.question
    if not found.states:
        return []
    losses = found.loss.by_mechanism if found.loss else {}
    repairs = sum(losses.get(each.name, 0) for each in ask.mechanisms)
    parts = {}
    for each in ask.mechanisms:
        own = found.states[ask.rows(each)[-1]].own
        loss = losses.get(each.name, 0) * (1 + losses.get(BEYOND_REPAIR, 0) / (repairs or 1))
        often = (own.rate or own.runs) if own and not own.never_reached else 0
        parts[each.name] = Priority(each.name, loss, heaviest=often)
    if losses.get(BEYOND_REPAIR) and not repairs:
        parts[BEYOND_REPAIR] = Priority("all that is damaged", losses[BEYOND_REPAIR])
    if DEMOLITION in losses:
        parts[DEMOLITION] = Priority("what leaves the bridge leaning", losses[DEMOLITION])
    for cause in found.causes:
        # Where several parts follow one motion, the last to fail is the one that lets go.
        owners = [each for each in ask.mechanisms if cause.name in each.fatal]
        owner = max(owners, key=lambda each: each.states[-1].nominal, default=None)
        name = COLLAPSE if cause.name == NOT_STATED else f"{COLLAPSE} ({kind_of(cause.name)})"
        part = parts[owner.name] if owner else parts.setdefault(name, Priority(name))
        part.loss += cause.share * losses.get(COLLAPSE, 0)
        part.of_collapses += cause.share
        part.causes += [cause.name] * bool(owner)
    ranked = sorted(parts.values(), key=lambda x: (-x.loss, -x.of_collapses, -x.heaviest))
    return [each for each in ranked if each.loss or each.of_collapses or each.heaviest]
