"""Fitting a reduced form to the full model: to its accelerations, and then to its runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shipgen.generator.forces.force import Unknown
from shipgen.generator.forms.common import FormTable, rounded
from shipgen.generator.physics.mmg_structure import Form
from shipgen.model.model import Model
from shipgen.numerics.least_squares import Squares, solve
from shipgen.reduced.runs import Runs, states

ITERATIONS, REFINEMENTS = 30, 4
COMPARED_EVERY = 5  # steps


def mass_matrix(model: Model) -> np.ndarray:
    """About the logged point, from how she answers a load."""
    loads = model.ship.hull.mass * np.eye(4, 3)
    accelerations = model.derivative(np.zeros(6), model.idle, load=loads)[:, 3:]
    return np.asarray(np.linalg.inv((accelerations[:3] - accelerations[3]) / loads.max()))


@dataclass(frozen=True, eq=False)
class Matching:
    model: Model
    first: Model  # the reduced form
    table: FormTable
    runs: Runs
    ridge: float  # holds what the runs leave open near its start

    def fitted(self) -> Model:
        return self.by_runs(self.by_accelerations())

    def by_accelerations(self) -> Model:
        velocities, controls, wanted, sizes = self.runs.sample(self.model)

        def errors(form: Model) -> np.ndarray:
            return (form.derivative(states(velocities), controls)[:, 3:] - wanted) / sizes

        return self._fitted(errors, self.first, ITERATIONS)

    def by_runs(self, start: Model) -> Model:
        """Other simulators step in their own ways, so only shipgen's own MMG model keeps Euler's bias."""
        exact, changes = isinstance(self.first.structure, Form), self.runs.changes

        def errors(form: Model) -> np.ndarray:
            return (self.runs.followed_by(form, exact) - self.runs.velocities)[::COMPARED_EVERY] / changes

        fitted = self._fitted(errors, start, REFINEMENTS)
        return fitted.with_parameters(list(map(rounded, fitted.parameters)))

    @cached_property
    def _unknowns(self) -> dict[int, Unknown]:
        names = self.first.structure.parameter_names
        return {names.index(name): entry for name, entry in self.table.items() if isinstance(entry, Unknown)}

    def _fitted(self, errors: Callable[[Model], np.ndarray], start: Model, steps: int) -> Model:
        places, (centre, size, low, high) = list(self._unknowns), np.array(list(self._unknowns.values())).T

        self.first.kernel  # noqa: B018 - loaded once, for all its copies

        def form_at(point: np.ndarray) -> Model:
            parameters = self.first.parameters.copy()
            parameters[places] = centre + point * size
            return self.first.with_parameters(parameters)

        def residuals(points: np.ndarray) -> np.ndarray:
            table = np.array([errors(form_at(point)) for point in points])
            return table / np.sqrt(table[0].size)

        blocks = [Squares(residuals), Squares(lambda points: self.ridge * points)]
        first, bounds = (start.parameters[places] - centre) / size, ((low - centre) / size, (high - centre) / size)
        return form_at(solve(blocks, first, steps, bounds=bounds, together=8).point)
