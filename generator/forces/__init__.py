"""One module for each force on a ship. Each states its channels, keys, parameters, priors and equations.

Other stages ask a force for these, and never test for its kind. Nothing here imports sympy until it writes equations.
"""

from shipgen.generator.forces.actuator import ActuatorForce
from shipgen.generator.forces.azimuth import Azimuth
from shipgen.generator.forces.cpp import ControllablePitch
from shipgen.generator.forces.custom import Custom
from shipgen.generator.forces.depth import Depth
from shipgen.generator.forces.draft import Draft
from shipgen.generator.forces.input import AngleInput, InputForce
from shipgen.generator.forces.propeller import Propeller
from shipgen.generator.forces.rudder import Rudder
from shipgen.generator.forces.thruster import Thruster
from shipgen.generator.forces.tunnel import Tunnel
from shipgen.generator.forces.voith import Voith
from shipgen.generator.forces.waterjet import Waterjet

KINDS: dict[str, type[ActuatorForce]] = {
    force.kind: force
    for force in (Propeller, Rudder, Tunnel, Azimuth, ControllablePitch, Thruster, Waterjet, Voith, Custom)
}
INPUT_KINDS: dict[str, type[InputForce]] = {force.kind: force for force in (InputForce, AngleInput, Depth, Draft)}
