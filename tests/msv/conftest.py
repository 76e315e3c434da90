import numpy as np
import pytest

from tailwait import msv


@pytest.fixture(scope="session")
def model_with():
    """Makes the reference model, with changes."""

    def make(velocity=(0.8, -0.3), **changes):
        attributes = msv.Fixed(velocity=velocity, shape=[[2, 0.6], [0.6, 1]])
        return msv.Model(**{"beta": 0.6, "delta": 0.4, "attributes": attributes} | changes)

    return make


@pytest.fixture(scope="session")
def grid():
    return np.array([(x, y) for x in range(3) for y in range(3)], float)
