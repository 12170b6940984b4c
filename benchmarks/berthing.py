"""How near the example's controller brings the synthetic ferry to her berth."""

import math
import runpy
from pathlib import Path

from common import print_table
from synthetic import synthetic_fit

EXAMPLE = Path(__file__).parents[1] / "examples" / "berth_mpc.py"


def run() -> None:
    model = synthetic_fit("azimuth_ferry", 0)[0]
    x, y, psi = runpy.run_path(str(EXAMPLE))["berth"](model)[-1, :3]
    row = [f"{math.hypot(x, y) / model.ship.hull.length:.1%}", f"{abs(math.degrees(psi)):.2f}°"]
    print_table("Berthing the synthetic ferry", ["Distance from the mark, of her length", "Heading error"], [row])
