"""The depth of the water, from its surface. Shallows multiply the hull's coefficients by 1 + a (draft / depth)³."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.forces.force import Forces, Parameter, Scope, Usage, about
from shipgen.generator.forces.input import InputForce

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

SHALLOWEST = 1.2  # drafts: the formulae hold down to here, and the effect grows no further
SHALLOW, DEEP = 3.0, 50.0  # drafts: logs must come below the first to show the effect, which is gone at the second
ADDED_SHARE = 0.45  # of her inertia in yaw, that of the water
EFFECTS = {
    "inertia": "added mass",
    "drag": "resistance",
    "sway": "side force",
    "munk": "Munk moment",
    "yaw": "yaw damping",
}
# Each coefficient's a, after Ankudinov et al. 1990 and Furukawa et al. 2016 at 1.5 drafts. The logs fit a factor on
# each group.
INERTIA = {"added_mass_y": 2.5, "yaw_inertia": 2.0 * ADDED_SHARE}
IN_CORE = {
    "inertia": INERTIA,
    "drag": {"X_uu": 0.6, "X_uu_astern": 0.6},
    "sway": {"Y_uv": 5.0, "Y_uv_astern": 5.0, "Y_cross": 8.0},
    "munk": {"N_uv": 3.5, "N_uv_astern": 3.5},
    "yaw": {"N_ur": 2.0, "N_ur_astern": 2.0, "N_cross": 2.5, "N_rr": 2.5, "Y_ur": 1.5, "Y_ur_astern": 1.5},
}
IN_MMG = {
    "inertia": INERTIA,
    "drag": {"X_0F": 0.6, "X_0A": 0.6},
    "sway": {"Y_v": 5.0, "C_D": 5.0},
    "munk": {"N_v": 3.5},
    "yaw": {"N_r": 2.0, "Y_r": 1.5},
}


class Depth(InputForce):
    kind, unit, positive = "depth", "m", True
    stage = -1  # after the draft

    def default(self, ship: "Ship") -> float:
        return float(f"{DEEP * ship.hull.section[1]:.2g}")

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        return super().parameters(usage) | {
            f"shallow_{key}": Parameter("", f"growth of her {what} in shallows, over a usual hull's", about(1.0, 0.5))
            for key, what in EFFECTS.items()
        }

    def core(self, m: Scope) -> Forces:
        return self._scaled(m, IN_CORE)

    def mmg(self, m: Scope) -> Forces:
        return self._scaled(m, IN_MMG)

    def _scaled(self, m: Scope, groups: Mapping[str, Mapping[str, float]]) -> Forces:
        share = m.let("depth_share", m["present_draft"] / self.value(m))
        held = m.let("depth_held", share - m.ramp(share - 1 / SHALLOWEST))
        blockage = m.let("depth_effect", held**3)
        for key, growths in groups.items():
            effect = m.let(f"depth_{key}", m[f"shallow_{key}"] * blockage)
            for name, growth in growths.items():
                m.scale(name, 1 + growth * effect, "shallow")
        return 0, 0, 0

    def vet(self, ship: "Ship", values: Mapping[str, np.ndarray]) -> list[str]:
        names = [table.name for table in ship.input or () if table.kind == "draft"]
        depths = values[self.channel]
        drafts = values[names[0]] if names else np.full(len(depths), ship.hull.section[1])
        depth, draft = (float(series[np.argmin(depths / drafts)]) for series in (depths, drafts))
        if depth < draft:
            raise ShipgenError(
                f"{self.channel} is {depth:.4g} m, which is less than her draft of {draft:.4g} m. It counts from the "
                "surface. To an echo sounder's column, add the depth of its transducer with offset in [log.columns]."
            )
        if depth / draft > SHALLOWEST - 0.005:
            return []
        return [f"{self.channel} falls to {depth / draft:.2f} drafts, and the model takes that as {SHALLOWEST}"]

    def untested(self, ship: "Ship", low: float, high: float) -> str:
        return "" if low < SHALLOW * ship.hull.section[1] else "Shallow water is untested, and rests on physics only."
