import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def frame():
    """Five random walks with a common factor, 80 periods."""
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((80, 5)) + rng.standard_normal((80, 1))
    return pd.DataFrame(shocks.cumsum(axis=0), columns=list("abcde"))
