"""An input that scales the thrust, such as a battery's voltage. It exerts no force of its own."""

from shipgen.generator.forces.force import Belief, Force, Forces, Parameter, Scope, Usage


class SupplyFactor(Force):
    def __init__(self, channel: str) -> None:
        self.channel = channel

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        usual = Belief(usage.full_orders[self.channel])
        return {"usual_supply": Parameter("", "the supply at which thrusts are given", usual)}

    def core(self, m: Scope) -> Forces:
        """Its share above the usual supply. Zero stands for the usual one, so that a caller may leave it unset."""
        supply = m.variable(self.channel)
        m.let("supply_excess", m.choose(supply > 0, supply / m["usual_supply"] - 1, 0), "The supply")
        return 0, 0, 0

    mmg = core
