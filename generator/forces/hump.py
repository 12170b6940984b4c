"""The hump in the drag of a fast hull."""

import math

from shipgen.generator.forces.force import GRAVITY, Force, Forces, Parameter, Scope, Usage, about

WAVE_MAKING = 0.35  # the Froude number that she must pass to show anything of it


class Hump(Force):
    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        """Hulls that plane meet a tenth of their weight there, and slender ones far less. A slow ship has none."""
        hull = usage.ship.hull
        wave_speed, weight = math.sqrt(GRAVITY * hull.length), GRAVITY * hull.mass
        fast = usage.top_speed > WAVE_MAKING * wave_speed
        return {
            "X_hump": Parameter("N", "wave drag at the hump", about(0.02 * weight * fast, 1.5 * fast)),
            "X_planing": Parameter("N", "drag of being lifted, past the hump", about(0.01 * weight * fast, 1.5 * fast)),
            "hump_speed": Parameter("m/s", "speed of the hump", about(0.6 * wave_speed, 0.25 * fast)),
            "hump_width": Parameter("", "its width over its speed", about(0.8, 0.35 * fast)),
        }

    def core(self, m: Scope) -> Forces:
        """Wave drag grows as u⁴, peaks and falls again. What a planing hull keeps no longer depends on her speed."""
        square = m.let("hump_square", m["headway"] ** 2 * m.let("per_hump", 1 / m["hump_speed"] ** 2), "The hump")
        near = m.let("hump_near", m["hump_width"] ** 2 * square)
        bell = m.let("hump_bell", near / m.let("hump_far", near + (square - 1) ** 2))
        lifted = m.let("lifted", square**2 / m.let("hump_past", 1 + square**2))
        return m.let("X_waves", -m["X_hump"] * bell**2 - m["X_planing"] * lifted), 0, 0
