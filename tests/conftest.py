import pytest
from hypothesis import settings
from sage.all import set_random_seed

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def seeded():
    set_random_seed(0)
