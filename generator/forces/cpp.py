"""A screw with a controllable pitch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from shipgen.generator.forces.actuator import Control, Signature
from shipgen.generator.forces.force import Expr, Forces, Parameter, Scope, Usage
from shipgen.generator.forces.propeller import MmgRace, Propeller


class ControllablePitch(Propeller):
    kind = "cpp"
    controls = (Propeller.controls[0]._replace(sign="full_rev"), Control("pitch", "pitch", "full", message="pitch"))
    reverser = "pitch"
    linear, walk = 3.0, 0.0
    alternatives = ({"full": 2}, {"full_rev": 2}, {"full": 2, "full_rev": 2})
    mmg_keys = ("x", "y", "diameter", "t_P", "wake", "l_P", "K_T")

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        return super().further_parameters(usage) | {"full_rev": self.full_rev(usage)}

    def share_of_full(self, m: Scope) -> tuple[Expr, Expr]:
        pitch, _ = super().share_of_full(m)
        revolutions = m.let("rev", self.order(m, "rev") * m.let("per_rev", 1 / m["full_rev"]))
        return m.let("pitch", pitch * m.sign(revolutions)), m.let("speed", abs(revolutions))

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        rev, pitch = orders
        return [rev**2 * pitch, rev**2], [rev**2 * pitch, rev**2]

    def mmg(self, m: Scope) -> Forces:
        """K_T0 is the bollard thrust coefficient at a pitch of 1."""
        D, (_, inflow) = m["diameter"], self.mmg_inflow(m)
        tip = m.let("nD", self.order(m, "rev") * D)
        loading = m.let("loading", m["K_T0"] * self.order(m, "pitch") * tip * abs(tip) + m["K_T1"] * abs(tip) * inflow)
        thrust = m.let("X", (1 - m["t_P"]) * m.shared("rho") * D**2 * loading)
        m.races[self.actuator.name] = MmgRace(inflow, loading, D, loading > 0, m.sign(loading))
        return thrust, 0, -m["y"] * thrust
