"""A mass that no hull of this size has."""

from shipgen.generator.forces.force import WATER_DENSITY
from shipgen.generator.ship.description import Hull

# The mass over that of the water in a box around the hull. Foiling trimarans have 0.004, and barges 1.
BLOCK = (0.002, 3.0)
# The same for a cube of the length, where the box is unknown. Rowing shells have 1.4e-4, and open-frame robots 0.2.
CUBE = (4e-5, 1.0)


def mass_mistake(hull: Hull) -> str | None:
    if hull.beam and hull.draft:
        volume, (least, most) = hull.length * hull.beam * hull.draft, BLOCK
    else:
        volume, (least, most) = hull.length**3, CUBE
    fullness = hull.mass / (WATER_DENSITY * volume)
    if least <= fullness <= most:
        return None
    light = fullness < least
    unit, factor = ("tonnes", 1e3) if light else ("grams", 1e-3)
    found = f"{hull.mass:.10g} kg is too {'light' if light else 'heavy'} for a hull of {hull.length:g} m"
    if least <= fullness * factor <= most:
        return f"The mass seems to be in {unit}: {found}. Set hull.mass = {hull.mass * factor:.10g}."
    return f"The mass does not suit the size: {found}. Give hull.mass in kilograms, and the dimensions in metres."
