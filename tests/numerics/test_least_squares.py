import numpy as np
import pytest
from scipy.optimize import least_squares
from support import make_ship

from shipgen.generator.forces.core import core_beliefs, usual_usage
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.core import joint_prior
from shipgen.generator.terms.derive import derive
from shipgen.maneuvers.helm import helm_of
from shipgen.model.model import Model
from shipgen.numerics.least_squares import Believed, Squares, solve


def valley(points):
    x, y = np.atleast_2d(points).T
    return np.column_stack([3 * (y - x**2), 1 - x])


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (-2, 0.5)])
def test_blocks_add_up_to_the_problem_that_scipy_solves(bounds):
    start = np.array([-1.0, 0.4])
    wanted = least_squares(lambda point: np.append(valley(point), 0.3 * point), start, bounds=bounds)
    found = solve([Squares(valley), Squares(lambda points: 0.3 * points)], start, 100, bounds=bounds)
    assert found.point == pytest.approx(wanted.x, abs=0.02)
    assert found.curve[-1] == pytest.approx(2 * wanted.cost, rel=0.005) and np.all(np.diff(found.curve) < 0)


def test_only_the_chosen_coordinates_move():
    found = solve([Squares(valley)], np.array([2.0, 0.0]), 20, among=np.array([1]))
    assert found.point == pytest.approx([2, 4], abs=1e-3)


def test_it_stops_where_all_that_matters_lies_on_a_bound():
    found = solve([Squares(lambda points: points[:, :1] + 1)], np.array([0.5, 0.5]), 10, bounds=(0, 1))
    assert found.point.tolist() == [0, 0.5]


def test_a_step_into_what_is_not_a_number_is_not_taken():
    found = solve([Squares(lambda points: np.log(points) + 3)], np.ones(1), 50)
    assert found.point == pytest.approx(np.exp(-3), rel=1e-4)


@pytest.mark.parametrize("top_speed", [0.4, 1.1])
def test_a_core_is_fitted_to_a_figure_with_no_logs(top_speed):
    core = derive(ship := make_ship()).core_alone
    prior = joint_prior(ship, core.parameter_names, core_beliefs(usual_usage(ship)))
    usual = Model(core, prior.centre, 0.1, Calibration.declared(ship))

    def surge_at_top_speed(points):
        models = map(usual.with_parameters, prior.parameters(points))
        return np.array([model.derivative([0, 0, 0, top_speed, 0, 0], [10, 0])[3] for model in models]) / 1e-4

    found = solve([Squares(surge_at_top_speed), Believed(prior)], prior.origin, 30, unit=1.0)
    assert helm_of(usual).speed != pytest.approx(top_speed, rel=0.2)
    assert helm_of(usual.with_parameters(prior.parameters(found.point))).speed == pytest.approx(top_speed, rel=0.01)
