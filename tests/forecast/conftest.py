import pytest

from forecasts import N, chain, fit, spikes


@pytest.fixture(scope="session")
def fitted():
    return fit(chain()[:N], high=1.5)


@pytest.fixture(scope="session")
def fitted_on_events():
    return fit(spikes(0, 8000), 2)
