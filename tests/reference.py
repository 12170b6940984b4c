"""The paper's equations, evaluated slowly and obviously. Only the list of terms comes from shipgen."""

import numpy as np
import sympy


class Reference:
    def __init__(self, structure, choose=lambda values: 0):
        self.ship, self.count, self.choose = structure.ship, len(structure.terms), choose
        self.names = ["u", "v", "r", *self.ship.channel_names]
        symbols = {name: sympy.Symbol(name) for name in self.names}
        self.terms = sympy.lambdify(
            list(symbols.values()), [sympy.sympify(str(term), symbols) for _, term in structure.terms]
        )
        self.axes = np.array([axis for axis, _ in structure.terms])

    def accelerations(self, p, velocity, psi, control, wind):
        u, v, r = velocity
        first = 3 + self.count * self.choose(dict(zip(self.names, [*velocity, *control], strict=True)))
        parts = p[first : first + self.count] * self.terms(*velocity, *control)
        X, Y, N = (parts[self.axes == axis].sum() for axis in "XYN")
        hull, areas = self.ship.hull, self.ship.wind
        if areas:
            ahead, abeam = wind[0] * np.cos(wind[1] - psi) + u, wind[0] * np.sin(wind[1] - psi) + v
            g, q, w = 2 * np.pi - np.arctan2(abeam, ahead), 1.225 / 2 * (ahead**2 + abeam**2), p[-10:]
            X += q * areas.frontal_area * (w[:4] @ np.cos(np.array([0, 1, 3, 5]) * g))
            Y += q * areas.lateral_area * (w[4:7] @ np.sin(np.array([1, 3, 5]) * g))
            N += q * areas.lateral_area * hull.length * (w[7:] @ np.sin(np.array([1, 2, 3]) * g))
        m, x = hull.mass, hull.x_g
        matrix = [[m + p[0], 0, 0], [0, m + p[1], x * m], [0, x * m, p[2] + x * x * m]]
        return np.linalg.solve(
            matrix, [X + (m + p[1]) * v * r + x * m * r * r, Y - (m + p[0]) * u * r, N - x * m * u * r]
        )

    def velocities(self, p, frame, dt=0.1):
        velocity, psi, rows = frame[["u", "v", "r"]].to_numpy()[0], frame["psi"].iloc[0], []
        winds = frame[["wind_speed", "wind_from"]].to_numpy() if self.ship.wind else np.zeros((len(frame), 2))
        for control, wind in zip(frame[list(self.ship.channel_names)].to_numpy(), winds, strict=True):
            rows.append(velocity)
            velocity, psi = velocity + dt * self.accelerations(p, velocity, psi, control, wind), psi + dt * velocity[2]
        return np.array(rows)

    def loss(self, p, frame, size, dt=0.1):
        total = 0
        for first in range(0, len(frame) - size + 1, size):
            window = frame.iloc[first : first + size]
            measured = window[["u", "v", "r"]].to_numpy()
            total += dt * np.sum(((self.velocities(p, window) - measured) / measured.std(axis=0)) ** 2)
        return total
