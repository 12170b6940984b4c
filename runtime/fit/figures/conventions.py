"""Which way each actuator works, as far as the trials say."""

import numpy as np

from shipgen.generator.maneuvers.card import Card
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.unknowns import Unknowns
from shipgen.model.model import Model


def conventions(card: Card, unknowns: Unknowns) -> np.ndarray:
    """For each actuator the first, from the usual one on, with which it drives her approaches and turns her turns."""
    ship, turns = card.core.ship, unknowns.usual.turns
    trials = [trial for trial in card.trials if trial.kind != "speed"]
    sides = np.array([trial.side * (trial.kind != "stop") for trial in trials])
    rows = np.array([[card.controls(getattr(trial, part)) for trial in trials] for part in ("approach", "orders")])
    states = np.zeros((len(trials), 6))

    for actuator in ship.modelled if trials else ():
        states[:, 3] = 0.0 if actuator.force.drives else card.usage.speed
        own = [channel.name in actuator.inputs.values() or not channel.ordered for channel in ship.channels]
        options, merits = [], []
        for change in ({}, *actuator.force.alternatives):
            named = {actuator.force.name_of(key): turn for key, turn in change.items()}
            options.append((turns + [named.get(name, 0) for name in unknowns.conventions]) % 4)
            parameters = unknowns.values(unknowns.prior.origin, options[-1])[: len(card.core.parameter_names)]
            usual = Model(card.core, parameters, card.step, Calibration.declared(ship))
            before, after = usual.forces(states, rows * own)
            drives = (
                not actuator.force.drives or actuator.is_lateral or before[:, 0].sum() >= np.abs(before[:, 1]).sum() / 2
            )
            merits.append((drives, sides @ (after - before)[:, 2] >= 0))
        turns = options[merits.index(max(merits))]
    return turns
