from dataclasses import replace

import numpy as np
from pytest import approx

from quakespan.analysis.history import Filming
from quakespan.analysis.settings import Solver
from quakespan.models.core.commands import Command
from quakespan.models.core.model import Action, Model
from quakespan.models.core.responses import ROTATION, Edp, Limit, Motion, Peak, Signal, X, Y


def test_filming_changes_no_outcome_and_outlives_a_removed_node(ops, shaking):
    from quakespan.analysis.dynamic.time_history import simulate

    model = Model()
    ground, nodes = model.anchor(0, 0), [model.node(0, 0, (Y, ROTATION)) for _ in range(2)]
    for node in nodes:
        spring = ("-mat", model.material("Elastic", 100.0), "-dir", X)
        element = model.element("spring", "zeroLength", ground, node, *spring)
        model.add_mass(node, 1.0)
    kept, lost = (Motion(node, X) for node in nodes)
    sway = Signal(((kept, 1.0),))
    model.edps.append(Edp("sway", "", "m", sway, Peak()))
    # OpenSees crashes on the weight of a node that is gone.
    gone = (("loadPattern", 1), ("element", element), ("node", lost.node))
    removal = tuple(Command("remove", each) for each in gone)
    model.actions.append(Action((Limit("", "snaps", sway, 0.005),), removal))
    run = (model, shaking(0), 1.0, Solver(free_vibration=0.5))
    plain, _ = simulate(*run)
    filmed, history = simulate(*run, filming=Filming([kept, lost], 0.03))
    untimed = {"seconds": 0.0, "opensees_seconds": 0.0}
    assert replace(filmed, **untimed) == replace(plain, **untimed)
    times, values = history.film[kept]
    assert values == approx(np.interp(times, history.time, history.of(sway)))
    assert times[-1] == approx(history.time[-1]) and times.size < history.time.size / 2
    times, values = history.film[lost]
    assert times[-1] < history.time[-1] and values[-1] >= 0.005
