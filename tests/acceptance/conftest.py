"""Whole commands on real data and on large railways. `make test ACCEPTANCE=1` runs them."""

import pytest


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data"


@pytest.fixture(scope="session")
def bench(shared):
    return shared / "bench"


@pytest.fixture(scope="session")
def regional(bench):
    return bench / "regional"


@pytest.fixture(scope="session")
def national(bench):
    return bench / "national"


@pytest.fixture
def out(tmp_path):
    """A place for a result."""
    return tmp_path / "result"
