import numpy as np
import pytest
from scipy.signal import savgol_filter

from shipgen.numerics.signals import smooth


@pytest.mark.parametrize("derivative", [0, 1])
@pytest.mark.parametrize("half", [2, 7, 60])
def test_smoothing_is_savitzky_and_golays(half, derivative):
    values = np.random.default_rng(half).normal(size=300).cumsum()
    wanted = savgol_filter(values, 2 * half + 1, 3, derivative)
    assert smooth(values, half, derivative) == pytest.approx(wanted, abs=1e-8)
