from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.shared import SHARED, Referee

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ACCEPTANCE = Path(__file__).parent / "acceptance"
QUICK_SEEDS = 3


def pytest_addoption(parser):
    parser.addoption("--exhaustive", action="store_true", help="also run the longest acceptance tests")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    """A random test tries its first seeds in every run, and all the others among the acceptance tests."""
    for item in items:
        seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
        if ACCEPTANCE in item.path.parents or (isinstance(seed, int) and seed >= QUICK_SEEDS):
            item.add_marker(pytest.mark.acceptance)


def pytest_runtest_setup(item):
    if item.get_closest_marker("exhaustive") and not item.config.getoption("exhaustive"):
        pytest.skip("takes long, so it runs only with --exhaustive")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("no `shared` folder with real data and the referee lies beside the checkout")
    return SHARED


@pytest.fixture(scope="session")
def referee(shared):
    return Referee(shared / "referee")
