"""The same loss by other means, each written from the list of terms in the way that its own users would."""

import ctypes
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from common import load_c
from workload import Workload

from shipgen.generator.terms.structure import Structure

Loss = Callable[[Workload, np.ndarray], np.ndarray]  # of a workload and its windows
NATIVE = ["-O3", "-march=native"]
TRIGONOMETRY = {"sin(delta_s)": "ss", "cos(delta_s)": "cs", "sin(delta_p)": "sp", "cos(delta_p)": "cp"}


def _forces(structure: Structure, coefficient: str, grouped: bool) -> list[str]:
    """Lines for X, Y and N. Grouping by the monomials of u, v and r saves about half of the products."""
    groups: dict[str, dict[str, list[str]]] = {axis: {} for axis in "XYN"}
    for index, (axis, term) in enumerate(structure.terms):
        factors = [TRIGONOMETRY.get(str(factor), str(factor)) for factor in term.factors]
        motion = [factor for factor in factors if grouped and re.fullmatch(r"(abs\()?[uvr]\)?", factor)]
        rest = "*".join(factor for factor in factors if factor not in motion)
        groups[axis].setdefault("*".join(motion), []).append(coefficient.format(index) + f"*({rest})" * bool(rest))
    return [
        f"{axis} = "
        + " + ".join(f"({' + '.join(parts)})" + f"*({motion})" * bool(motion) for motion, parts in own.items())
        for axis, own in groups.items()
    ]


def _step(structure: Structure, coefficient: str, parameter: str, plain: bool = False) -> list[str]:
    """Assignments that are both C and Python. Unless plain, the wind's harmonics need no trigonometry."""
    ship = structure.ship
    assert ship.wind and not ship.hull.x_g
    w = [parameter.format(index) for index in range(403, 413)]
    lines = ["ax = wx*cpsi + wy*spsi + u", "ay = wy*cpsi - wx*spsi + v", "q = ax*ax + ay*ay"]
    if plain:
        lines += ["g = -atan2(ay, ax)", "c1 = cos(g)", "c3 = cos(3*g)", "c5 = cos(5*g)"]
        lines += [f"s{k} = sin({k}*g)" for k in (1, 2, 3, 5)]
    else:
        lines += ["inv = 1/sqrt(q + 1e-16)", "c1 = ax*inv", "s1 = -ay*inv", "cc = c1*c1", "s2 = 2*s1*c1"]
        lines += [
            "c3 = c1*(4*cc - 3)",
            "c5 = c1*(5 + cc*(16*cc - 20))",
            "s3 = s1*(4*cc - 1)",
            "s5 = s1*(1 + cc*(16*cc - 12))",
        ]
    front, side = 0.6125 * ship.wind.frontal_area, 0.6125 * ship.wind.lateral_area
    return [
        *lines,
        *_forces(structure, coefficient, grouped=not plain),
        f"mx = {ship.hull.mass} + {parameter.format(0)}",
        f"my = {ship.hull.mass} + {parameter.format(1)}",
        f"du = (X + {front}*q*({w[0]} + {w[1]}*c1 + {w[2]}*c3 + {w[3]}*c5) + my*v*r)/mx",
        f"dv = (Y + {side}*q*({w[4]}*s1 + {w[5]}*s3 + {w[6]}*s5) - mx*u*r)/my",
        f"dr = (N + {side * ship.hull.length}*q*({w[7]}*s1 + {w[8]}*s2 + {w[9]}*s3))/{parameter.format(2)}",
    ]


def _c_loop(body: str, single: bool, header: str = "") -> Loss:
    source = f"""{header}
#include <tgmath.h>
static inline double limit(double x, double most, double late)
{{ return fabs(x) <= most ? x : (x < 0 ? -1 : 1) * (2 - late) * most; }}
void loss(const double *population, long count, const double *rows, long windows, const double *weights, double *out)
{{
    for (long c = 0; c < count; c++) {{
        const double *p = population + 413 * c, *row = rows;
        out[c] = 0;
        for (const double *w = weights; w < weights + 3 * windows; w += 3) {{
            double u = row[0], v = row[1], r = row[2], psi = row[3];
            for (int i = 0; i < 1000; i++, row += 13) {{
                const double late = i / 1000.0;
                u = limit(u, 1e80, late), v = limit(v, 1e80, late), r = limit(r, 2e80 / 3, late);
                const double eu = u - row[0], ev = v - row[1], er = r - row[2];
                out[c] += 0.1 * (w[0] * eu * eu + w[1] * ev * ev + w[2] * er * er);
                const double *k = p + (u >= 0 ? 3 : 203);
                {body}
                psi += 0.1 * r;
                u += 0.1 * limit(du, 1e80, late), v += 0.1 * limit(dv, 1e80, late);
                r += 0.1 * limit(dr, 2e80 / 3, late);
            }}
        }}
    }}
}}"""
    real, flags = (np.float32, ["-fsingle-precision-constant"]) if single else (np.float64, [])
    source = source.replace("double", "float").replace("e80", "e15") if single else source
    function, pointer = load_c({"loss.c": source}, NATIVE + flags).loss, np.ctypeslib.ndpointer(real, flags="C")
    function.argtypes = [pointer, ctypes.c_long, pointer, ctypes.c_long, pointer, pointer]

    def loss(workload: Workload, windows: np.ndarray) -> np.ndarray:
        out = np.empty(len(workload.population), real)
        function(
            workload.population.astype(real), len(out), windows, len(windows), workload.norm.weights.astype(real), out
        )
        return out

    return loss


def scalar_c(structure: Structure, single: bool) -> Loss:
    """The paper's equations as they stand."""
    lines = ["wx = row[4], wy = row[5], n = row[6], cpsi = cos(psi), spsi = sin(psi)"]
    lines += ["ss = sin(row[7]), cs = cos(row[7]), sp = sin(row[8]), cp = cos(row[8])"]
    lines += _step(structure, "k[{}]", "p[{}]", plain=True)
    return _c_loop("".join(f"const double {line};\n" for line in lines).replace("abs(", "fabs("), single)


def _evaluate(lines: list[str], names: dict[str, Any]) -> dict[str, Any]:
    exec("\n".join(lines), names)
    return names


def casadi_c(structure: Structure, single: bool) -> Loss:
    import casadi

    state, row, k, p = (casadi.SX.sym(name, size) for name, size in (("x", 4), ("row", 13), ("k", 200), ("p", 413)))
    names = dict(zip(("wx", "wy", "n", "_", "__", "ss", "cs", "sp", "cp"), casadi.vertsplit(row[4:]), strict=True))
    names |= {"u": state[0], "v": state[1], "r": state[2], "cpsi": casadi.cos(state[3]), "spsi": casadi.sin(state[3])}
    names = _evaluate(
        _step(structure, "k[{}]", "p[{}]"), names | {"k": k, "p": p, "abs": casadi.fabs, "sqrt": casadi.sqrt}
    )
    rates = casadi.vertcat(names["du"], names["dv"], names["dr"])
    generator = casadi.CodeGenerator("rates")
    generator.add(casadi.Function("rates", [state, row, k, p], [rates], {"cse": True}))
    body = """const double x[] = {u, v, r, psi}, *in[] = {x, row, k, p};
        double a[3], *results[] = {a}, work[4000];
        rates(in, results, 0, work, 0);
        const double du = a[0], dv = a[1], dr = a[2];"""
    return _c_loop(body, single, "#include <tgmath.h>\n" * single + generator.dump())


def jax_scan(structure: Structure, single: bool) -> Loss:
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    lines = _step(structure, "where(u >= 0, p[3 + {0}], p[203 + {0}])", "p[{}]")
    real = np.float32 if single else np.float64
    most = jnp.array([1, 1, 2 / 3], real) * (1e15 if single else 1e80)

    def limit(values: list[Any], late: Any) -> list[Any]:
        return [
            jnp.where(abs(x) <= m, x, jnp.where(x < 0, -1, 1) * (2 - late) * m)
            for x, m in zip(values, most, strict=True)
        ]

    def window(p: Any, rows: Any, weights: Any) -> Any:
        def step(carry: tuple[Any, ...], sample: tuple[Any, Any]) -> tuple[tuple[Any, ...], None]:
            (*velocity, psi, total), (row, late) = carry, sample
            velocity = limit(velocity, late)
            names = dict(
                zip(
                    ("u", "v", "r", "wx", "wy", "n", "ss", "cs", "sp", "cp"),
                    [*velocity, *row[4:7], *row[9:]],
                    strict=True,
                )
            )
            names = _evaluate(
                lines,
                names | {"p": p, "cpsi": jnp.cos(psi), "spsi": jnp.sin(psi), "sqrt": jnp.sqrt, "where": jnp.where},
            )
            rates = limit([names["du"], names["dv"], names["dr"]], late)
            total += 0.1 * sum(weights[j] * (velocity[j] - row[j]) ** 2 for j in range(3))
            return (
                *(x + 0.1 * rate for x, rate in zip(velocity, rates, strict=True)),
                psi + 0.1 * velocity[2],
                total,
            ), None

        return jax.lax.scan(step, (*rows[0, :4], real(0)), (rows, jnp.arange(1000, dtype=real) / 1000))[0][-1]

    # Candidates on the last axis let XLA vectorise over them.
    whole = jax.jit(jax.vmap(jax.vmap(window, (1, None, None)), (None, 0, 0)))
    return lambda workload, windows: np.asarray(
        whole(workload.population.T.astype(real, "C"), windows, workload.norm.weights.astype(real))
    ).sum(0)


def numba_loops(structure: Structure, single: bool) -> Loss:
    """Plain loops. With the candidates innermost instead, LLVM does not vectorise and it runs slower."""
    import numba

    body = "\n                ".join(_step(structure, "k[{}]", "p[{}]"))
    source = f"""
import numpy as np
from math import sqrt, sin, cos

@numba.njit(inline="always")
def limit(x, most, late):
    return x if abs(x) <= most else (-1.0 if x < 0 else 1.0) * (2 - late) * most

@numba.njit(fastmath={{"contract", "reassoc", "arcp", "nsz"}}, error_model="numpy")
def loss(population, windows, weights):
    out = np.zeros(len(population))
    for c, p in enumerate(population):
        for w, rows in enumerate(windows):
            u, v, r, psi = rows[0, :4]
            w0, w1, w2 = weights[w]
            for i in range(1000):
                lu, lv, lr, _, wx, wy, n, _, _, ss, cs, sp, cp = rows[i]
                late, cpsi, spsi = i / 1000, cos(psi), sin(psi)
                u, v, r = limit(u, 1e80, late), limit(v, 1e80, late), limit(r, 2e80 / 3, late)
                out[c] += 0.1 * (w0 * (u - lu) ** 2 + w1 * (v - lv) ** 2 + w2 * (r - lr) ** 2)
                k = p[3:203] if u >= 0 else p[203:403]
                {body}
                psi += 0.1 * r
                u, v = u + 0.1 * limit(du, 1e80, late), v + 0.1 * limit(dv, 1e80, late)
                r += 0.1 * limit(dr, 2e80 / 3, late)
    return out
"""
    real = np.float32 if single else np.float64
    if single:  # a bare literal would widen all that it touches
        source = re.sub(
            r"(?<![\w\[:.(])(?<![\[:] )(\d+\.?\d*(e-?\d+)?)(?![\w\]:])", r"np.float32(\1)", source.replace("e80", "e15")
        )
        source = re.sub(r"\((\d+\.?\d*)(?=[ *])", r"(np.float32(\1)", source).replace("i / ", "np.float32(i) / ")
    function = _evaluate([source], {"numba": numba})["loss"]
    return lambda workload, windows: function(
        workload.population.astype(real), windows, workload.norm.weights.astype(real)
    )


PEERS = {"plain scalar C": scalar_c, "CasADi's C": casadi_c, "Numba": numba_loops, "JAX": jax_scan}
