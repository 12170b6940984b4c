"""A thruster in a tunnel across the hull. Positive revolutions push to starboard."""

import math

from shipgen.generator.forces.drive import REV, Drive
from shipgen.generator.forces.force import GRAVITY, Expr, Forces, Parameter, Scope, Usage, about


class Tunnel(Drive):
    kind = "tunnel"
    controls = (REV._replace(message="thruster"),)
    keys = Drive.keys | {"coupled": bool}
    main_drive, abeam_only, end = False, True, 1
    share, astern = 0.4, 1.0
    mmg_keys, mmg_x = ("x", "diameter", "K_T", "fade"), 0.4

    @property
    def direction(self) -> float:
        return math.pi / 2

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        usual = 1 / (0.15**2 * GRAVITY * usage.ship.hull.length)
        return {"fade": Parameter("s²/m²", "loss of force with speed", about(usual, 1.0))}

    def push(self, m: Scope) -> tuple[Expr, Expr]:
        loading, _, _ = self.loading(m, self.flow(m)[1])
        thrust = m.let("T", m["thrust"] * loading / m.let("fading", 1 + m["fade"] * m.u**2))
        ahead, abeam = self.axis(m)
        return thrust * ahead, thrust * abeam

    def mmg(self, m: Scope) -> Forces:
        """The force halves at the Froude number `fade`."""
        n = self.order(m, "rev")
        fading = 1 + m.u**2 / (m["fade"] ** 2 * GRAVITY * m.length)
        Y = m.let("Y", m.shared("rho") * m["diameter"] ** 4 * m["K_T0"] * n * abs(n) / fading)
        return 0, Y, m["x"] * Y
