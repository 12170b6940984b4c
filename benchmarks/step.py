"""One step of the exported Esso Osaka model, against the C that CasADi generates for the same equations."""

import ctypes
import runpy
from functools import partial

import numpy as np
from cases import ESSO
from common import load_c, print_table, scratch, side_by_side

import shipgen

STEPS = 200_000
DRIVER = """
#include <math.h>
#include <string.h>
#include "esso_osaka.h"
int their_step(const double **in, double **out, long long *integers, double *work, int memory);
void sail(int theirs, double current, long count, double *state)
{
    static double work[20000];
    double next[6], control[2], env[4] = {1.5, 1, current, 2}, *out[] = {next};
    const double *in[] = {state, control, env};
    memset(state, 0, sizeof next);
    for (long i = 0; i < count; i++) {
        control[0] = (i / 700) % 3 ? 10 : -8, control[1] = 0.1 * ((i / 90) % 9 - 4);
        if (theirs)
            their_step(in, out, 0, work, 0), memcpy(state, next, sizeof next);
        else
            esso_osaka_step(state, control, env, ESSO_OSAKA_MAX_STEP);
    }
}
"""


def run() -> None:
    import casadi

    model, folder = ESSO.model, scratch("export")
    generator = casadi.CodeGenerator("theirs")
    step = runpy.run_path(str(*shipgen.export(model, "casadi", folder)))["step"]
    generator.add(step.factory("their_step", step.name_in(), step.name_out()))
    files = {path.name: path.read_text() for path in shipgen.export(model, "c", folder)}
    rows = []
    for flags in (["-O2"], ["-O3", "-march=native"]):
        sail = load_c(files | {"theirs.c": generator.dump(), "driver.c": DRIVER}, flags).sail
        sail.argtypes = [ctypes.c_int, ctypes.c_double, ctypes.c_long, np.ctypeslib.ndpointer(float)]
        for current in (0.0, 0.05):
            states = np.zeros((2, 6))
            for theirs, state in enumerate(states):
                sail(theirs, current, 1000, state)
            assert np.allclose(*states, rtol=0, atol=1e-9)
            times = side_by_side(
                {str(theirs): partial(sail, theirs, current, STEPS, states[0]) for theirs in (0, 1)}, 11
            )
            rows.append([" ".join(flags), current, 1e9 * times["0"] / STEPS, times["1"] / times["0"]])
    print_table("One exported step", ["Flags", "Current, m/s", "shipgen, ns", "CasADi's time over shipgen's"], rows)
