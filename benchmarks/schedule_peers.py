"""Schedules sailed from rest in calm water: one at a time by the exported C, and all at once by JAX."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from common import load_c, scratch
from peers import NATIVE
from printed import jax_function

import shipgen
from shipgen.generator.physics.motion import ACCELERATIONS
from shipgen.generator.physics.polynomial import coefficient
from shipgen.generator.physics.weather import FILTERED, LOGGED_WIND, weathered_motion
from shipgen.generator.printers.c_printer import indexed
from shipgen.generator.terms.structure import Structure, setting_names
from shipgen.generator.terms.surroundings import WINDAGE

Sail = Callable[[np.ndarray], np.ndarray]  # orders[schedule][hold][channel] -> states[schedule][hold][6]
SOURCE = """
#include "NAME.c"
void sail(const float *orders, long count, long holds, long steps, float dt, float *states)
{
    const float calm[4] = {0};
    for (long n = 0; n < count; n++) {
        float state[6] = {0}, control[CHANNELS] = {0}, delayed[CHANNELS];
        NAME_delay_line lines[CHANNELS] = {0};
        for (long hold = 0; hold < holds; hold++, orders += CHANNELS) {
            for (long i = 0; i < steps; i++) {
                NAME_delay(lines, orders, dt, delayed);
                NAME_actuate(control, delayed, dt);
                NAME_step(state, control, calm, dt);
            }
            for (int j = 0; j < 6; j++)
                *states++ = state[j];
        }
    }
}
"""


def exported_c(model: shipgen.Model, steps: int) -> Sail:
    """In single precision, as the kernel is."""
    name, (header, source) = model.ship.name, shipgen.export(model, "c", scratch("c"), single=True)
    driver = SOURCE.replace('#include "NAME.c"', source.read_text()).replace("NAME_", f"{name}_")
    library = load_c({header.name: header.read_text(), "sail.c": driver}, [*NATIVE, f"-DCHANNELS={len(model.idle)}"])
    table = np.ctypeslib.ndpointer(np.float32, flags="C")
    library.sail.argtypes = [table, *[ctypes.c_long] * 3, ctypes.c_float, table]

    def sail(orders: np.ndarray) -> np.ndarray:
        states = np.empty((*orders.shape[:2], 6), np.float32)
        library.sail(orders.astype(np.float32), *orders.shape[:2], steps, model.max_step, states)
        return states

    return sail


def jax_scan(model: shipgen.Model, steps: int) -> Sail:
    import jax
    import jax.numpy as jnp

    structure, ship, dt = model.structure, model.ship, model.max_step
    assert isinstance(structure, Structure) and structure.submodels == 1
    sources = indexed("p", [*structure.parameter_names, *setting_names(ship)]) | indexed("x", FILTERED[:4], 2)
    sources |= indexed("control", (f"a_{name}" for name in ship.channel_names))
    sources |= indexed("weather", [*FILTERED[4:], *LOGGED_WIND, *WINDAGE])
    assert str(coefficient(0)) == "k[0]"
    accelerate = jax_function(weathered_motion(structure), ACCELERATIONS, sources)
    lag, rate, dead_time = np.array(model.calibration.timings, np.float32).T[..., None]
    circular = np.array([[channel.circular] for channel in ship.channels])
    share, most = -np.expm1(-dt / np.maximum(lag, 1e-9)), np.where(rate > 0, rate * dt, np.inf)

    def wrapped(angles: Any) -> Any:
        return jnp.where(circular, (angles + np.pi) % (2 * np.pi) - np.pi, angles)

    @jax.jit
    def whole(p: Any, weather: Any, orders: Any) -> Any:
        def step(carry: Any, number: Any) -> Any:
            (x, control), sent = carry, number - dead_time[:, 0] / dt
            now, then = (
                orders[jnp.clip(own // steps, 0, len(orders) - 1).astype(int), np.arange(len(lag))]
                for own in (sent, sent + 1)
            )
            order = now + wrapped(then - now) * ((sent + 1) % steps)[:, None]
            control = wrapped(control + jnp.clip(wrapped(order - control) * share, -most, most))
            rates = accelerate(p=p, k=p[structure.coefficients], x=x, control=control, weather=weather)
            cos, sin = jnp.cos(x[2]), jnp.sin(x[2])
            x += dt * jnp.stack([x[3] * cos - x[4] * sin, x[3] * sin + x[4] * cos, x[5], *rates])
            return (x, control), x

        start = jnp.zeros((6, orders.shape[-1]), np.float32), jnp.zeros_like(orders[0])
        return jax.lax.scan(step, start, jnp.arange(len(orders) * steps, dtype=np.float32))[1][steps - 1 :: steps]

    given = model.vector.astype(np.float32), np.zeros(11, np.float32)
    return lambda orders: np.transpose(whole(*given, orders.transpose(1, 2, 0).astype(np.float32)), (2, 0, 1))
