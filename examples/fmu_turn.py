"""A turn of the VecTwin FMU in FMPy.

shipgen identify vectwin
shipgen export build/vectwin --format fmu -o build/vectwin.fmu
python examples/fmu_turn.py build/vectwin.fmu
"""

import math
import sys

from fmpy import simulate_fmu

helm = math.radians(25)
start = {"u": 0.4, "n": 10.0, "delta_s": helm, "delta_p": helm}
result = simulate_fmu(sys.argv[1], stop_time=120, output_interval=0.1, start_values=start, output=["x", "y", "psi"])
print(f"After {result['time'][-1]:.0f} s she has turned {math.degrees(result['psi'][-1]):.0f} degrees.")
