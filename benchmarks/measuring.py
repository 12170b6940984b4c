"""Trial figures as a surveyor would read them from the logs of a ship with one throttle and one helm."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from fleet.figures import Trial, when

import shipgen
from shipgen.logs.stretch import Stretch

LEAST_HELM, WOBBLE = np.radians([4, 2.5])
STRAIGHT, STEADY = 0.12, 0.1  # the most r L / U on the approach, and the most change of speed in two lengths


def _holds(helm: np.ndarray, least_rows: int) -> Iterator[tuple[int, int, int]]:
    """Where the helm began to go over, where it arrived, and where it left again."""
    arrived = 0
    while arrived < len(helm):
        moved = np.flatnonzero(np.abs(helm[arrived:] - helm[arrived]) > max(WOBBLE, abs(helm[arrived]) / 4))
        left = arrived + int(moved[0]) if len(moved) else len(helm)
        if left - arrived < least_rows or abs(helm[arrived]) < LEAST_HELM:
            arrived += 1
            continue
        began = arrived
        while began and np.sign(helm[arrived]) * (helm[began] - helm[began - 1]) > WOBBLE / least_rows / 3:
            began -= 1
        yield began, arrived, left
        arrived = left


def _trials_in(stretch: Stretch, length: float) -> Iterator[Trial]:
    (throttle, helm), speeds = stretch.controls.T, np.hypot(*stretch.velocity[:, :2].T)
    rows = round(length / np.quantile(speeds, 0.9) / stretch.dt)
    holds = list(_holds(helm, rows // 3))
    reverses = [
        later[0] - one[2] < rows / 2
        and abs(helm[(one[1] + one[2]) // 2] + helm[(later[1] + later[2]) // 2]) < 2 * WOBBLE
        for one, later in pairwise(holds)
    ]
    for number, (began, arrived, left) in enumerate(holds):
        before = slice(max(began - rows // 3, 0), began + 1)
        speed, earlier = speeds[before].mean(), speeds[max(began - 2 * rows, 0) :][: rows // 3].mean()
        if abs(stretch.state[before, 5].mean()) * length > STRAIGHT * speed or abs(speed - earlier) > STEADY * speed:
            continue
        state, t = stretch.state[began:] - stretch.state[began], stretch.t[began:] - stretch.t[began]
        place, turned = (state[:, 0] + 1j * state[:, 1]) * np.exp(-1j * stretch.state[began, 2]), state[:, 2]
        approach = np.array([np.median(throttle[before]), 0])
        keys = {"approach": approach, "orders": np.median(stretch.controls[arrived:left], axis=0)}
        side, circles = np.sign(turned[left - began - 1]), abs(turned[left - began - 1]) / math.tau
        reversals = [later[0] - began for later in holds[number + 1 : number + 4]]
        if circles > 0.55:
            keys["side"] = "starboard" if side > 0 else "port"
            for key, values in {"advance": place.real, "transfer": side * place.imag, "time_90": t}.items():
                keys[key] = when(math.pi / 2, side * turned, values)
            keys["tactical_diameter"] = when(math.pi, side * turned, side * place.imag)
            if circles > 1.2:
                last = side * turned[: left - began] > math.tau * (circles - 1 if circles > 1.7 else 0.7)
                keys["final_speed"] = speeds[began:left][last].mean()
            yield "turn", keys
        elif reverses[number : number + 3] == [True] * 3 and not (number and reverses[number - 1]):
            turned, keys["orders"] = side * turned, keys["orders"] * [1, side]  # the table starts to starboard
            heading = round(math.degrees(turned[reversals[0]] - turned[reversals[1]]) / 2)
            if abs(turned[reversals[0]] + turned[reversals[1]]) > 2 * WOBBLE:
                continue
            peaks = [((-1) ** n * turned[a:b]).max() for n, (a, b) in enumerate(pairwise(reversals[:3]))]
            yield "zigzag", keys | {"heading": heading, "overshoots": list(np.degrees(peaks) - heading)}
        else:
            continue
        yield "speed", {"orders": approach, "speed": speed}


def measured_trials(ship: shipgen.Ship, logs: list[shipgen.Log]) -> list[Trial]:
    """Turns and zigzags after a steady approach, and for each throttle the median speed of those approaches."""
    trials = [one for log in logs for stretch in log.stretches for one in _trials_in(stretch, ship.hull.length)]
    speeds = defaultdict(list)
    for keys in (keys for kind, keys in trials if kind == "speed"):
        speeds[f"{keys['orders'][0]:.2g}"].append([*keys["orders"], keys["speed"]])
    medians = [
        ("speed", {"orders": row[:2], "speed": row[2]}) for row in (np.median(own, axis=0) for own in speeds.values())
    ]
    return [*medians, *(trial for trial in trials if trial[0] != "speed")]
