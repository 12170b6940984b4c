"""A gradient-based model-predictive controller, built on the CasADi export, berths any ship in calm water.

It predicts with the identified model. The ship file's MMG model plays the real ship, or else the model itself.

shipgen identify azimuth_ferry
python examples/berth_mpc.py build/azimuth_ferry build/berthing.png
"""

import runpy
import sys
import tempfile

import casadi as ca
import numpy as np

import shipgen
from shipgen.report import plots

HORIZON, STEPS, SUBSTEPS = 20, 50, 20
START = np.array([-3.5, -1.5, np.radians(30)])  # in ship lengths. The berth is the origin, heading north


def time_step(model: shipgen.Model) -> float:
    """It suits her size and her power."""
    return 2 * shipgen.Controller(model, (0, 0, 0)).period


def controller(model: shipgen.Model) -> ca.Function:
    """(state, present controls, bias, guess of states, guess of controls) -> planned states, controls and cost."""
    with tempfile.TemporaryDirectory() as folder:
        (module,) = shipgen.export(model, "casadi", folder, smoothing=0.03)
        derivative = runpy.run_path(str(module))["derivative"]
    length, dt, channels = model.ship.hull.length, time_step(model), model.ship.channels
    low, high = model.order_ranges.T
    tops = np.maximum(np.maximum(-low, high), 1e-9)
    units = np.array([length, length, 1, length / dt, length / dt, 1 / dt])  # every variable is then near 1
    rates = [
        rate or channel.rate or np.inf for (_, rate), channel in zip(model.calibration.lags, channels, strict=True)
    ]
    reach = np.minimum(0.6 * dt * np.array(rates), 2 * tops) / tops

    plan = ca.Opti()
    states, controls = plan.variable(6, HORIZON + 1), plan.variable(len(tops), HORIZON)
    now, present, bias = plan.parameter(6), plan.parameter(len(tops)), plan.parameter(6)
    plan.subject_to(states[:, 0] == now / units)
    cost = 0
    for k in range(HORIZON):
        rate = derivative((states[:, k] + states[:, k + 1]) / 2 * units, controls[:, k] * tops, np.zeros(4))
        plan.subject_to(states[:, k + 1] == states[:, k] + dt * (rate + bias) / units)
        change = controls[:, k] - (controls[:, k - 1] if k else present / tops)
        plan.subject_to(plan.bounded(-reach, change, reach))
        plan.subject_to(plan.bounded(low / tops, controls[:, k], high / tops + 1e-9))
        x, y, psi = ca.vertsplit(states[:3, k + 1])
        cost += ca.sqrt(x**2 + 9 * y**2 + psi**2 + 0.01) + ca.sumsqr(states[3:, k + 1]) + 0.005 * ca.sumsqr(change)
    plan.minimize(cost + 30 * ca.sumsqr(states[3:, -1]))
    options = {"print_level": 0, "sb": "yes", "max_iter": 60, "tol": 1e-3, "mu_init": 1e-3}
    plan.solver("ipopt", {"print_time": False, "expand": True}, options)
    solve = plan.to_function("solve", [now, present, bias, states, controls], [states, controls, plan.f])
    given = solve.mx_in()
    planned = solve(*given[:3], ca.diag(1 / units) @ given[3], ca.diag(1 / tops) @ given[4])
    return ca.Function("plan", given, [ca.diag(units) @ planned[0], ca.diag(tops) @ planned[1], planned[2]])


def berth(model: shipgen.Model) -> np.ndarray:
    plan, dt, ship = controller(model), time_step(model), shipgen.mmg_model(model.ship) if model.ship.mmg else model
    limits = [(0.0, channel.rate or 0.0) for channel in model.ship.channels]
    low, high = model.order_ranges.T
    track = [np.array([*START[:2] * model.ship.hull.length, START[2], 0, 0, 0])]
    position, bias = np.clip(model.idle, low, high), np.zeros(6)
    states, controls = np.tile(track[0][:, None], HORIZON + 1), np.tile(position[:, None], HORIZON)
    random = np.random.default_rng(0)
    for _ in range(STEPS):
        # A second guess is shaken, because a stopped propeller has no gradient to steer by.
        shaken = controls + 0.15 * (high - low)[:, None] * random.standard_normal(controls.shape)
        plans = [plan(track[-1], position, bias, states, guess) for guess in (controls, shaken)]
        states, controls, _ = map(np.array, min(plans, key=lambda own: float(own[2])))
        orders = np.vstack([position, np.tile(controls[:, 0], (SUBSTEPS + 1, 1))])
        moving = ship.positions(orders, dt / SUBSTEPS, limits)[1:]
        real, expected = (one.run(track[-1], moving, dt=dt / SUBSTEPS)[-1] for one in (ship, model))
        # What the model got wrong in this step is expected again, which removes any steady offset.
        bias[3:] += 0.3 * ((real - expected)[3:] / dt - bias[3:])
        track.append(real)
        position = moving[-1]
    return np.array(track)


if __name__ == "__main__":
    identified = shipgen.load_model(sys.argv[1])
    sailed = berth(identified)
    plots.tracks(identified.ship, {"track": sailed}, "Berthing, in simulation").savefig(sys.argv[2], dpi=130)
    miss = np.hypot(*sailed[-1, :2]) / identified.ship.hull.length
    print(f"Berthed {100 * miss:.2f}% of her length and {abs(np.degrees(sailed[-1, 2])):.2f} degrees from the mark.")
