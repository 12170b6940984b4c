"""Synthetic columns that are no channel, but have a channel's name or follow her motion."""

import fleet
import numpy as np
import pandas

Column = tuple[np.ndarray, str]  # with its unit


def distractors(vessel: fleet.Vessel, truth: pandas.DataFrame, random: np.random.Generator) -> dict[str, Column]:
    """Two to five of them, by their names."""
    rows, main = len(truth), vessel.channels[0]
    effort = (truth[main.name] / main.top) ** 2

    def in_steps(values: np.ndarray, lengths: float) -> np.ndarray:
        """Each stands for about so many lengths' time."""
        changes = random.random(rows) < vessel.dt / (lengths * vessel.time)
        return values[np.maximum.accumulate(np.arange(rows) * changes)]

    def wander(size: float) -> np.ndarray:
        return size * np.cumsum(random.normal(0, 1, rows)) / np.sqrt(rows)

    def soon(values: pandas.Series) -> np.ndarray:
        return values.shift(-round(3 * vessel.time / vessel.dt)).ffill().to_numpy()

    mark = complex(*random.normal(0, 15 * vessel.length, 2)) - (truth.x + 1j * truth.y).to_numpy()
    warmth = effort.ewm(span=20 * vessel.time / vessel.dt).mean().to_numpy()
    kinds: dict[str, Column] = {
        "n_sats n_sv num_sats satellites N gps_n": (in_steps(random.integers(7, 16, rows), 6), ""),
        "seq n_msgs rev counter": (np.arange(rows) % 256, ""),
        "sun_azimuth azimuth solar_az antenna_angle": (random.uniform(20, 300) + np.linspace(0, 4, rows), "deg"),
        "wp_bearing bearing target_azimuth camera_angle": (np.degrees(np.angle(mark)) % 360, "deg"),
        "range wp_dist": (np.abs(mark), "m"),
        "motor_temp engine_t esc_celsius thruster_heat": (np.round(35 + 40 * warmth, 1), "C"),
        "water_temp sst air_t": (14 + wander(0.5), "C"),
        "voltage power_supply": (24 + wander(0.7) - effort.to_numpy(), "V"),
        "heading_setpoint desired_heading hdg_cmd yaw_sp": (np.degrees(in_steps(soon(truth.psi), 8)) % 360, "deg"),
        "speed_setpoint u_ref target_speed": (np.round(in_steps(soon(truth.u), 8), 1), "m/s"),
    }
    chosen = random.choice(list(kinds), random.integers(2, 6), replace=False)
    return {str(random.choice(names.split())): kinds[names] for names in chosen}
