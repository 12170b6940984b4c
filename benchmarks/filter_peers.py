"""The filter's cost under a record's gains, one candidate at a time in C, and for all of them in JAX."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from common import load_c
from peers import NATIVE
from printed import c_lines, jax_function

from shipgen.fit.core.problem import Problem, Record
from shipgen.generator.physics.motion import ACCELERATIONS
from shipgen.generator.physics.weather import FILTERED, HARMONICS, LOGGED_WIND, SEEN, sensed, weathered_motion
from shipgen.generator.printers.c_printer import indexed
from shipgen.generator.terms.structure import Structure, setting_names

Costs = Callable[[np.ndarray], np.ndarray]  # of each candidate: the filter's and the forecasts', added
HALF, VIEW, GAIN, VARIANCE = slice(44, 88), slice(88, 112), slice(112, 156), slice(164, 168)  # in a record's row
SOURCE = """
#include <math.h>
#include <string.h>
%(passage)s
static void accelerate(const double *p, const double *settings, const double *x, const double *control,
                       const double *wind, double *out) { %(motion)s }
static void sense(const double *p, const double *x, const double *shown, double *out) { %(sensing)s }
static double total(const struct passage *run, int c, double at)
{
    const long i = at > 0 ? at < run->length ? (long)at : run->length - 1 : 0;
    return run->totals[c * run->length + i] + (at - i) * run->orders[c * run->length + i];
}
static void add(double *mean, const double *x, double share)
{
    for (int i = 0; i < 11; i++) mean[i] += share * x[i];
    mean[11] += share * cos(x[0]), mean[12] += share * sin(x[0]);
}
double cost(const struct passage *run, const double *p, const double *records, long width)
{
    enum { CHANNELS = %(channels)d };
    const int circular[] = {%(circular)s};
    const double h = run->dt * run->samples / run->steps, share = 1.0 / run->rows;
    const double fading = exp(-run->dt * run->samples * run->rows / p[%(push_time)d]);
    double x[2][11] = {{0}}, position[CHANNELS], control[CHANNELS], closed[CHANNELS][2] = {{0}}, sum = 0;
    memcpy(x, run->start, 4 * sizeof **x);
    for (int c = 0; c < CHANNELS; c++) {
        position[c] = run->orders[c * run->length];
        for (long i = 1; i <= run->samples; i++)
            closed[c][1] += (closed[c][0] = 1 - exp(-i * run->dt / p[%(clock)d + 1 + 3 * c])) / run->samples;
    }
    for (long b = 0, row = 0; b < run->blocks; b++, records += width) {
        double mean[2][13] = {{0}}, change[11] = {0}, rates[3], seen[4];
        if (run->launches[b]) memcpy(x[1], x[0], sizeof *x), x[1][8] = x[1][9] = x[1][10] = 0;
        for (int n = 0; n < 2; n++) add(mean[n], x[n], share / 2);
        for (long i = 0; i < run->rows; i++, row++) {
            for (int c = 0; c < CHANNELS; c++) {
                const double *timing = p + %(clock)d + 1 + 3 * c, rate = timing[1] > 0 ? timing[1] * run->dt : INFINITY;
                const double at = 1 + row * run->samples + (p[%(clock)d] - timing[2]) / run->dt;
                double gap = (total(run, c, at + run->samples) - total(run, c, at)) / run->samples - position[c];
                if (circular[c]) gap = remainder(gap, 2 * M_PI);
                control[c] = position[c] + copysign(fmin(fabs(gap) * closed[c][1], rate * (run->samples + 1) / 2), gap);
                position[c] += copysign(fmin(fabs(gap) * closed[c][0], rate * run->samples), gap);
            }
            for (int n = 0; n < 2; n++) {
                for (long j = 0; j < run->steps; j++) {
                    accelerate(p, run->settings, x[n], control, run->wind + 2 * row, rates);
                    x[n][0] += h * x[n][3];
                    for (int k = 0; k < 3; k++) x[n][1 + k] += h * rates[k];
                }
                add(mean[n], x[n], i + 1 < run->rows ? share : share / 2);
            }
        }
        for (int n = 0; n < 2; n++) {
            sense(p, mean[n], run->shown + 4 * b, seen);
            for (int m = 0; m < 4; m++) {
                double error = run->measured[4 * b + m] - seen[m];
                const double variance =
                    n ? pow(run->scales[4 * b + m] * p[%(miss_psi)d + m], 2) : records[%(VARIANCE)d + m];
                for (int k = 0; !n && k < 6; k++) error -= records[%(VIEW)d + 6 * m + k] * change[k];
                for (int k = 0; !n && k < 11; k++) change[k] += records[%(GAIN)d + 11 * m + k] * error;
                sum += 6 * log1p(error * error / (5 * variance)) + log(variance);
            }
        }
        for (int i = 0; i < 4; i++)
            for (int k = 0; k < 11; k++) x[0][i] += records[%(HALF)d + 11 * i + k] * change[k];
        for (int i = 4; i < 11; i++) x[0][i] = (x[0][i] + change[i]) * (i < 8 ? 1 : fading);
    }
    return sum;
}
"""


def _sources(core: Structure, problem: Problem) -> tuple[dict[str, str], dict[str, str]]:
    """Of the motion, and of the sensors, which see the means of the heading's cosine and sine."""
    shared = indexed("p", problem.unknowns.names) | indexed("x", FILTERED)
    motion = indexed("settings", setting_names(core.ship)) | indexed("wind", LOGGED_WIND)
    motion |= indexed("control", (f"a_{name}" for name in core.ship.channel_names))
    return shared | motion, shared | indexed("shown", HARMONICS) | indexed("x", ("cos_psi", "sin_psi"), len(FILTERED))


def scalar_c(core: Structure, problem: Problem, record: Record, kernel_source: str) -> Costs:
    moving, sensing = _sources(core, problem)
    values: dict[str, Any] = {name: index for index, name in enumerate(problem.unknowns.names)}
    values |= {"HALF": HALF.start, "VIEW": VIEW.start, "GAIN": GAIN.start, "VARIANCE": VARIANCE.start}
    values |= {
        "passage": "struct passage {" + kernel_source.partition("struct passage {")[2].partition("};")[0] + "};",
        "motion": c_lines(weathered_motion(core), ACCELERATIONS, moving, "out"),
        "sensing": c_lines(sensed(), SEEN, sensing, "out"),
        "channels": len(core.ship.channels),
        "circular": ", ".join(str(int(channel.circular)) for channel in core.ship.channels),
    }
    cost, table = load_c({"cost.c": SOURCE % values}, NATIVE).cost, np.ctypeslib.ndpointer(float, flags="C")
    cost.argtypes, cost.restype = [ctypes.c_void_p, table, table, ctypes.c_long], ctypes.c_double
    run = int(problem.kernel.ffi.cast("size_t", problem.passages[0].exact.pointer))
    return lambda candidates: np.array([cost(run, own, record.replay, record.replay.shape[1]) for own in candidates])


def jax_scan(core: Structure, problem: Problem, record: Record) -> Costs:
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    moving, sensing = _sources(core, problem)
    accelerate, sense = (
        jax_function(weathered_motion(core), ACCELERATIONS, moving),
        jax_function(sensed(), SEEN, sensing),
    )
    run, at, channels = problem.passages[0].exact.pointer, problem.unknowns.names.index, core.ship.channels

    def table(name: str, *shape: int) -> np.ndarray:
        return np.reshape(list(getattr(run, name)[0 : int(np.prod(shape))]), shape)

    settings = table("settings", len(setting_names(core.ship))).tolist()
    orders, totals = (jnp.asarray(table(name, len(channels), run.length)) for name in ("orders", "totals"))
    blocks = {name: table(name, run.blocks, 4) for name in ("measured", "shown", "scales")}
    blocks |= {"launches": table("launches", run.blocks), "record": record.replay}
    blocks |= {
        "wind": table("wind", run.blocks, run.rows, 2),
        "row": np.arange(run.blocks * run.rows).reshape(-1, run.rows),
    }
    h, circular = run.dt * run.samples / run.steps, np.array([channel.circular for channel in channels])

    def cost(p: Any) -> Any:
        lag, rate, dead_time = p[at("clock") + 1 :][: 3 * len(channels)].reshape(-1, 3).T
        closed = 1 - jnp.exp(-np.arange(1, run.samples + 1)[:, None] * run.dt / lag)
        rate, fading = (
            jnp.where(rate > 0, rate * run.dt, np.inf),
            jnp.exp(-h * run.steps * run.rows / p[at("push_time")]),
        )

        def total(row: Any) -> Any:
            place = 1 + row * run.samples + (p[at("clock")] - dead_time) / run.dt
            which = np.arange(len(channels)), jnp.clip(place, 0, run.length - 1).astype(int)
            return totals[which] + (place - which[1]) * orders[which]

        def with_heading(x: Any) -> Any:
            return jnp.concatenate([x, jnp.cos(x[:1]), jnp.sin(x[:1])])

        def one_row(carry: Any, row: Any) -> Any:
            (x, position, sums), (number, wind) = carry, row
            gap = (total(number + 1) - total(number)) / run.samples - position
            gap = jnp.where(circular, (gap + np.pi) % (2 * np.pi) - np.pi, gap)
            most = rate * (run.samples + 1) / 2
            control = position + jnp.clip(gap * closed.mean(axis=0), -most, most)
            for _ in range(run.steps):
                rates = accelerate(p=p, settings=settings, x=x, control=control, wind=wind)
                x = x.at[:4].add(h * jnp.stack([x[3], *rates]))
            position += jnp.clip(gap * closed[-1], -rate * run.samples, rate * run.samples)
            return (x, position, sums + with_heading(x)), None

        def one_block(carry: Any, block: Any) -> Any:
            (x, position), own = carry, block["record"]
            x = x.at[:, 1].set(jnp.where(block["launches"], x[:, 0] * (np.arange(11) < 8), x[:, 1]))
            (x, position, sums), _ = jax.lax.scan(
                one_row, (x, position, with_heading(x) / 2), (block["row"], block["wind"])
            )
            seen = sense(p=p, x=(sums - with_heading(x) / 2) / run.rows, shown=block["shown"])
            errors, change = block["measured"][:, None] - jnp.stack(seen), jnp.zeros(11)
            for m, (view, gain) in enumerate(zip(own[VIEW].reshape(4, 6), own[GAIN].reshape(4, 11), strict=True)):
                errors = errors.at[m, 0].add(-view @ change[:6])
                change += gain * errors[m, 0]
            variances = jnp.stack([own[VARIANCE], (block["scales"] * p[at("miss_psi") :][:4]) ** 2], axis=1)
            x = x.at[:, 0].add(change.at[:4].set(own[HALF].reshape(4, 11) @ change)).at[8:, 0].multiply(fading)
            return (x, position), jnp.sum(6 * jnp.log1p(errors**2 / (5 * variances)) + jnp.log(variances))

        start = jnp.zeros((11, 2)).at[:4, 0].set(table("start", 4))  # the filter's ship, and the forecast's
        return jax.lax.scan(one_block, (start, orders[:, 0]), blocks)[1].sum()

    whole = jax.jit(jax.vmap(cost, 1))
    return lambda candidates: np.asarray(whole(np.ascontiguousarray(candidates.T)))
