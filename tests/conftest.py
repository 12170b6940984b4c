import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import shipgen

gc.set_threshold(200_000)  # as the command does; each collection walks all that sympy and the tests have loaded

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite the golden files")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = set()
    for item in (item for item in items if item.get_closest_marker("sweep")):
        if item.function in seen:
            item.add_marker("slow")
        seen.add(item.function)


@pytest.fixture(scope="session")
def common(tmp_path_factory):
    """A folder that all workers of one test run share. Everything in it is written atomically."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def empty_cache(common):
    os.environ["SHIPGEN_CACHE"] = str(common / "cache")


@pytest.fixture(scope="session")
def trials(common):
    def files(name, pattern="*", seed=0):
        folder = common / f"trials-{name}-{seed}"
        if not (folder / "README-synthetic.txt").exists():
            shipgen.write_trials(shipgen.load_ship(name), folder, shipgen.Sea(seed))
        return sorted(folder.glob(f"synthetic_{pattern}.csv"))

    return files


@pytest.fixture(scope="session")
def fitted(common, trials):
    """An example ship's model, quickly fitted to half of its synthetic training trials."""

    def model(name):
        path = common / f"{name}.json"
        if not path.exists():
            ship = shipgen.load_ship(name)
            logs = shipgen.read_logs(ship, trials(name, "train_random_[1-4]"))
            validation = shipgen.read_logs(ship, trials(name, "validation*"))
            ship = ship if ship.model.terms else ship.with_model(terms="physical", order=3, submodels="none")
            shipgen.identify(ship, logs, validation, method="gauss-newton").save(path)
        return shipgen.load_model(path)

    return model
