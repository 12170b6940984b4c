"""A model-predictive controller berths the synthetic azimuth ferry.

It predicts with the identified model, while the ferry's MMG model plays the real ship.

shipgen identify azimuth_ferry
python examples/berth_mpc.py build/azimuth_ferry build/berthing.png
"""

import runpy
import sys
import tempfile

import casadi as ca
import numpy as np
from matplotlib.patches import Rectangle

import shipgen
from shipgen.report import plots

DT, HORIZON, DURATION = 4.0, 20, 280.0
START = np.array([-130.0, -60.0, np.radians(40), 1.2, 0.0, 0.0])  # the berth is the origin, heading north
ENV = np.array([3.0, np.radians(60), 0.0, 0.0])  # 3 m/s of wind off the quay
QUAY = 7.0  # m east of the berthed ship's centre line
# The pods keep turning and push against each other, because a stopped one has no gradient to steer by.
IDLE, FULL, FIRST_ORDER = 1.0, 4.5, np.array([1.5, 0.0, 1.5, np.pi])


def controller(model: shipgen.Model) -> ca.Function:
    """(state, present controls, bias, guess of states, guess of controls) -> the planned states and controls."""
    with tempfile.TemporaryDirectory() as folder:
        (module,) = shipgen.export(model, "casadi", folder, smoothing=0.03)
        derivative = runpy.run_path(str(module))["derivative"]
    length, beam = model.ship.hull.length, model.ship.hull.section[0]
    reach = DT * np.array([channel.rate for channel in model.ship.channels])

    plan = ca.Opti()
    states, controls = plan.variable(6, HORIZON + 1), plan.variable(4, HORIZON)
    now, present, bias = plan.parameter(6), plan.parameter(4), plan.parameter(6)
    plan.subject_to(states[:, 0] == now)
    cost = 0
    for k in range(HORIZON):
        middle = (states[:, k] + states[:, k + 1]) / 2
        plan.subject_to(states[:, k + 1] == states[:, k] + DT * (derivative(middle, controls[:, k], ENV) + bias))
        change = (controls[:, k] - (controls[:, k - 1] if k else present)) / reach
        plan.subject_to(plan.bounded(-0.6, change, 0.6))
        plan.subject_to(plan.bounded(IDLE, controls[::2, k], FULL))
        x, y, psi, u, v, r = ca.vertsplit(states[:, k + 1])
        clearance = QUAY - y - beam / 2 - length / 2 * ca.sqrt(ca.sin(psi) ** 2 + 1e-4)
        cost += ca.sqrt(x**2 + y**2 + 9) + 60 * psi**2 + 5 * (u**2 + 3 * v**2 + (r * length) ** 2)
        cost += 20 * ca.log1p(ca.exp(-2 * clearance)) + ca.sumsqr(change) + 0.03 * ca.sumsqr(controls[::2, k])
    plan.minimize(cost)
    options = {"print_level": 0, "sb": "yes", "max_iter": 60, "tol": 1e-3, "mu_init": 1e-2}
    plan.solver("ipopt", {"print_time": False, "expand": True}, options)
    return plan.to_function("plan", [now, present, bias, states, controls], [states, controls])


def berth(model: shipgen.Model) -> np.ndarray:
    plan, ship = controller(model), shipgen.mmg_model(model.ship)
    limits = [(0.0, channel.rate) for channel in model.ship.channels]
    track, position, bias = [START], FIRST_ORDER, np.zeros(6)
    states, controls = np.tile(START[:, None], HORIZON + 1), np.tile(position[:, None], HORIZON)
    for _ in range(round(DURATION / DT)):
        states, controls = map(np.array, plan(track[-1], position, bias, states, controls))
        moving = ship.positions(np.vstack([position, np.tile(controls[:, 0], (21, 1))]), DT / 20, limits)[1:]
        real, expected = (one.run(track[-1], moving, ENV, DT / 20)[-1] for one in (ship, model))
        # What the model got wrong in this step is expected again, which removes any steady offset.
        bias[3:] += 0.3 * ((real - expected)[3:] / DT - bias[3:])
        track.append(real)
        position = moving[-1]
    return np.array(track)


if __name__ == "__main__":
    identified = shipgen.load_model(sys.argv[1])
    sailed = berth(identified)
    figure = plots.tracks(identified.ship, {"ferry": sailed}, "Berthing the synthetic ferry")
    figure.axes[0].add_patch(Rectangle((QUAY, -50), 12, 90, color="#aab4c0"))
    figure.savefig(sys.argv[2], dpi=130)
    miss = np.hypot(*sailed[-1, :2]) / identified.ship.hull.length
    print(f"Berthed {100 * miss:.2f}% of her length and {abs(np.degrees(sailed[-1, 2])):.2f} degrees from the mark.")
