"""pycma in whitened coordinates: theta = mean + shape z. It has no public way to set a covariance."""

import contextlib
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np


class _Refusing:
    """A finder of modules that keeps two packages from one thread."""

    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name.partition(".")[0] in ("matplotlib", "scipy") and threading.current_thread() is self._thread:
            raise ModuleNotFoundError(name, name=name)


def import_lean_pycma() -> None:
    """Without its optional plots and surrogates, whose imports take over a second. Only for a process of our own."""
    # New lists, because another thread may be going through the old one.
    sys.meta_path = [refusing := _Refusing(), *sys.meta_path]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import cma  # noqa: F401
    finally:
        sys.meta_path = [finder for finder in sys.meta_path if finder is not refusing]


class Strategy:
    def __init__(
        self, mean: np.ndarray, shape: np.ndarray, size: int, seed: Sequence[int], diagonal: bool = False
    ) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import cma

        random = np.random.default_rng(seed)
        self.origin, self.shape = mean, shape
        # pycma would read a seed of 0 as "from the clock".
        options = {
            "popsize": size,
            "seed": np.nan,
            "verbose": -9,
            "randn": lambda *count: random.standard_normal(count),
        }
        options |= {"CMA_diagonal": True} if diagonal else {"CMA_diagonal_decoding": 1}
        legacy = np.random.MT19937(np.random.SeedSequence([*seed, 1]))
        self._legacy_random: Any = np.random.RandomState(legacy).get_state()
        with self._contained():
            self._search: Any = cma.CMAEvolutionStrategy(np.zeros(shape.shape[1]), 1.0, options)
        self._asked: list[np.ndarray] = []

    def ask(self) -> np.ndarray:
        with self._contained():
            self._asked = self._search.ask()
        return self.origin + np.array(self._asked) @ self.shape.T

    def tell(self, values: np.ndarray) -> None:
        with self._contained():
            self._search.tell(self._asked, values.tolist())

    @contextlib.contextmanager
    def _contained(self) -> Iterator[None]:
        """pycma draws from numpy's global generator whatever it is given, and warns of its own internals."""
        callers = np.random.get_state()
        np.random.set_state(self._legacy_random)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="cma")
                yield
        finally:
            self._legacy_random = np.random.get_state()
            np.random.set_state(callers)

    @property
    def mean(self) -> np.ndarray:
        return self.origin + self.shape @ self._search.mean

    @property
    def growth(self) -> float:
        """The step size, over the first."""
        return float(self._search.sigma)
