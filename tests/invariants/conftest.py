import itertools

import pytest

import ilfkit
from tests.invariants.draws import SEEDS


@pytest.fixture(params=SEEDS)
def seed(request):
    return request.param


@pytest.fixture
def written(tmp_path):
    """Write a chain into a folder of its own, and return its path. A test that fails shows each one."""
    numbers = itertools.count(1)

    def write(chain):
        folder = tmp_path / str(next(numbers))
        print(f"In {folder}:\n{chain}")
        return chain.write(folder)

    return write


@pytest.fixture
def run(written):
    """Return a chain's JSON result."""
    return lambda chain: ilfkit.run(written(chain)).to_dict()
