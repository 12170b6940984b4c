"""A screw with fixed blades."""

from typing import NamedTuple

from shipgen.generator.forces.actuator import Control
from shipgen.generator.forces.drive import REV, Drive
from shipgen.generator.forces.force import Belief, Expr, Forces, Parameter, Scope, Usage, about


class MmgRace(NamedTuple):
    """What an MMG rudder needs to know of the screw ahead of it."""

    inflow: Expr  # u_P
    loading: Expr  # K_T (nD)²
    diameter: Expr
    ahead: Expr  # whether it drives her ahead
    turning: Expr  # the sign of the jet where it does not


class Propeller(Drive):
    kind = "propeller"
    controls: tuple[Control, ...] = (REV._replace(message="revolutions"),)
    has_race = at_stern = True
    askew, walk = 0.02, -0.06  # most single screws are right-handed, and walk the stern to port
    mmg_keys: tuple[str, ...] = (
        "x",
        "y",
        "diameter",
        "t_P",
        "wake",
        "l_P",
        "K_T",
        "pitch_ratio",
        "K_T_reverse",
        "walk_Y",
        "walk_N",
    )

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        alone, single = usage.ship.partner(self.actuator) == self.actuator.name, len(usage.ship.screws) == 1
        return {
            "wake": Parameter("", "wake fraction on a straight course", Belief(0.4 if alone else 0.15, 0.15)),
            "wake_drift": Parameter("", "the drift at which the wake halves", about(0.4, 0.4)),
            "walk": Parameter("", "side force in reverse", Belief(self.walk if single else 0.0, 0.1), 0),
            "walk_speed": Parameter("s/m", "its growth with headway", Belief(0.0, 0.3 / usage.full_speed), 0),
        }

    def given(self, usage: Usage) -> dict[str, float]:
        stated = usage.ship.mmg_module(self.actuator).model_dump(exclude_defaults=True)
        return super().given(usage) | ({"wake": stated["wake"][0]} if "wake" in stated else {})

    def push(self, m: Scope) -> tuple[Expr, Expr]:
        """The wake fades in drift. In reverse, the screw walks sideways."""
        (along, across), headway = self.flow(m), m.shared("headway")
        straight = m.let("straight", (m["wake_drift"] * m.u) ** 2)
        waked = m.let("waked", straight / m.let("all_flow", straight + across**2 + m.still))
        inflow = m.let("inflow", along - m["wake"] * waked * headway)
        loading, _, reverse = self.loading(m, inflow)
        thrust, (ahead, abeam) = m.let("T", m["thrust"] * loading), self.axis(m)
        walk = m.let("walking", reverse * (m["walk"] * reverse + m["walk_speed"] * headway))
        m.races[self.actuator.name] = inflow, loading
        return thrust * ahead, thrust * abeam + m["thrust"] * walk

    def mmg_inflow(self, m: Scope) -> tuple[Expr, Expr]:
        """The ship's speed at the screw, and the part of it that the wake leaves."""
        local = m.let("u", m.u - m["y"] * m.r)
        z = m.let("drift", (m.v + m["l_P"] * m.r * m.length) / m.shared("speed"))
        left = m.let("unwaked", 1 - (m["wake0"] + m["wake1"] * abs(z) + m["wake2"] * z**2))
        return local, m.let("u_P", local * m.choose(local > 0, m.let("k", m.clip(left, 0, 1)), 1))

    def mmg(self, m: Scope) -> Forces:
        """Each polynomial in J is multiplied by (nD)², so that nothing divides by n."""
        n, D = self.order(m, "rev"), m["diameter"]
        local, inflow = self.mmg_inflow(m)
        tip = m.let("nD", n * D)
        ahead = m["K_T0"] * tip**2 + m["K_T1"] * tip * inflow + m["K_T2"] * inflow**2
        slow = local <= m["K_T_reverse2"] * tip
        astern = m.choose(
            slow, m["K_T_reverse0"] * tip**2 + m["K_T_reverse1"] * tip * local, m["K_T_reverse3"] * tip**2
        )
        loading = m.let("loading", m.choose(n > 0, ahead, astern))
        thrust = m.let("X", m.shared("rho") * D**2 * loading * m.choose(n > 0, 1 - m["t_P"], 1))

        def walk(key: str) -> Expr:
            A = [m[f"{key}{index}"] for index in range(8)]
            backing = m["pitch_ratio"] ** 2 * (A[5] * local**2 + A[6] * local * tip + A[7] * tip**2)
            braking = m.choose(local >= -0.06 * tip, A[0] * tip**2 + A[1] * local * tip, A[4] * tip**2)
            reversing = m.choose(local > -0.35 * tip, A[2] * tip**2 + A[3] * local * tip, braking)
            return m.shared("pressure") * m.choose(n < 0, reversing, m.choose((n > 0) & (local < 0), backing, 0))

        m.races[self.actuator.name] = MmgRace(inflow, loading, D, (n > 0) & (loading > 0), m.sign(n))
        return thrust, m.let("Y", walk("walk_Y")), m.let("N", m.length * walk("walk_N") - m["y"] * thrust)
