"""Lines and fenders hold the ferry against a quay while a gale goes once round the compass.

python examples/quay.py [MODEL]

The quay runs north along her starboard side. Every line and fender adds its force to the model's load.
"""

import sys

import numpy as np

import shipgen

model = shipgen.load_model(sys.argv[1] if len(sys.argv) > 1 else "azimuth_ferry")

# A point or a force is a complex number: forward + 1j * starboard on board, north + 1j * east ashore.
QUAY = 5.0  # m east: the fenders' face, which her side just touches at the start
FENDERS = np.array([12 + 5j, -12 + 5j])  # where they meet her side
# Head line, stern line, and the two springs, which run along the quay and stop her surging.
FAIRLEADS = np.array([19 + 3j, -19 + 3j, 14 + 5j, -14 + 5j])
BOLLARDS = np.array([25 + 11j, -25 + 11j, 2 + 7j, -2 + 7j])
UNSTRETCHED = abs(BOLLARDS - FAIRLEADS) - 0.05  # m: hove in a little
LINE, FENDER = (1.5e5, 1e5), (6e5, 3e5)  # stiffness in N/m and damping in N s/m
DT, SECONDS, WIND = 0.05, 600, 18.0


def one_way(spring: tuple[float, float], stretch: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """A line only pulls and a fender only pushes."""
    stiffness, damping = spring
    return np.where(stretch > 0, np.maximum(stiffness * stretch + damping * rate, 0), 0)


def mooring(state: np.ndarray) -> tuple[list[float], np.ndarray, np.ndarray]:
    """The load, each line's tension and each fender's push."""
    x, y, psi, u, v, r = state
    heading, points = np.exp(1j * psi), np.concatenate([FAIRLEADS, FENDERS])
    ends, sides = np.split(x + 1j * y + heading * points, [len(FAIRLEADS)])
    end_speeds, side_speeds = np.split(heading * (u + 1j * v + 1j * r * points), [len(FAIRLEADS)])
    lengths = abs(BOLLARDS - ends)
    leads = (BOLLARDS - ends) / lengths
    tensions = one_way(LINE, lengths - UNSTRETCHED, -(end_speeds / leads).real)
    pushes = one_way(FENDER, sides.imag - QUAY, side_speeds.imag)
    forces = np.concatenate([tensions * leads, -1j * pushes]) / heading
    return [forces.real.sum(), forces.imag.sum(), (points.conj() * forces).imag.sum()], tensions, pushes


stopped = np.zeros(len(model.ship.channels))
moored, adrift, history = np.zeros(6), np.zeros(6), []
for t in np.arange(0, SECONDS, DT):
    env = [WIND * min(t / 30, 1), 2 * np.pi * t / SECONDS, 0, 0]
    load, tensions, pushes = mooring(moored)
    moored = model.step(moored, stopped, env, DT, load=load)
    adrift = model.step(adrift, stopped, env, DT)
    history.append([np.hypot(*moored[:2]), abs(moored[2]), tensions.max(), pushes.max(), np.hypot(*adrift[:2])])

moved, swung, tension, push, drifted = np.max(history, axis=0)
print(f"Moored, she moves {moved:.2f} m and swings {np.degrees(swung):.2f} degrees at most.")
print(f"The hardest pull on a line is {tension / 1e3:.0f} kN, and the hardest push on a fender {push / 1e3:.0f} kN.")
print(f"Without them she drifts {drifted:.0f} m.")
