"""Her draft. Her mass and the hull's coefficients each follow a power of it, and the logs fit those powers."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from shipgen.generator.forces.force import Belief, Forces, Parameter, Scope, Usage
from shipgen.generator.forces.input import InputForce

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

LIGHTEST, DEEPEST = 0.25, 3.0  # of the design draft; the effect grows no further
HARDLY = 1.1  # logs whose deepest draft is less than this times their lightest show nothing of the powers
# A wall-sided hull's mass grows with her draft, her lift and the water that she moves with its square, and her wetted
# surface more slowly.
POWERS = {
    "mass": ("mass", Belief(1.05, 0.1)),
    "sway": ("added mass in sway", Belief(1.8, 0.3)),
    "yaw": ("inertia in yaw", Belief(1.4, 0.3)),
    "lift": ("lift", Belief(1.8, 0.35)),
    "cross": ("cross-flow drag", Belief(1.1, 0.35)),
    "drag": ("resistance", Belief(0.6, 0.3)),
}
INERTIA = {"mass": ["mass", "added_mass_x", "X_vr"], "sway": ["added_mass_y"], "yaw": ["yaw_inertia"]}
IN_CORE = INERTIA | {
    "mass": [*INERTIA["mass"], "X_rr", "X_hump", "X_planing"],
    "lift": [f"{name}{way}" for name in ("Y_uv", "Y_ur", "N_uv", "N_ur") for way in ("", "_astern")],
    "cross": ["Y_cross", "N_cross", "N_vv", "N_rr"],
    "drag": ["X_u", "X_uu", "X_uu_astern", "X_uv", "Y_v", "Y_r", "N_v", "N_r"],
}
IN_MMG = INERTIA | {"lift": ["Y_v", "Y_r", "N_v", "N_r"], "cross": ["C_D"], "drag": ["X_0F", "X_0A"]}


class Draft(InputForce):
    kind, unit, positive = "draft", "m", True
    stage = -2

    def default(self, ship: "Ship") -> float | None:
        return ship.hull.draft

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        design = Belief(usage.ship.hull.draft or usage.full_orders[self.channel])
        return super().parameters(usage) | {
            "design_draft": Parameter("m", "the draft at which her mass and coefficients are given", design),
            **{
                f"draft_power_{key}": Parameter("", f"power of the draft with which her {what} grows", belief)
                for key, (what, belief) in POWERS.items()
            },
        }

    def core(self, m: Scope) -> Forces:
        return self._scaled(m, IN_CORE)

    def mmg(self, m: Scope) -> Forces:
        return self._scaled(m, IN_MMG)

    def _scaled(self, m: Scope, groups: Mapping[str, Sequence[str]]) -> Forces:
        """Three terms of the binomial series are exact for the powers 0, 1 and 2, and cost no call of pow."""
        m.scaled["present_draft"] = draft = self.value(m)
        share = m.let("draft_share", draft / m["design_draft"])
        change = m.let("draft_change", m.clip(share, LIGHTEST, DEEPEST) - 1)
        for key, names in groups.items():
            power = m[f"draft_power_{key}"]
            factor = m.let(f"draft_{key}", 1 + power * change * (1 + (power - 1) / 2 * change))
            for name in names:
                m.scale(name, factor, "laden")
        return 0, 0, 0

    def untested(self, ship: "Ship", low: float, high: float) -> str:
        return "" if high > HARDLY * low else "Other drafts are untested, and rest on physics only."
