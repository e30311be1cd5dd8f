import pandas as pd
import pytest

from tests.helpers import wide


@pytest.fixture(scope="session")
def long():
    """One variable of each order, for 8 units and 60 periods."""
    walks = wide(8, 60, 1, factors=1)
    columns = {
        "noise": wide(8, 60, 0, factors=1, roots=0.3),
        "walk": walks,
        "twice": walks.cumsum(),
    }
    frame = pd.concat({name: values.unstack() for name, values in columns.items()}, axis=1)
    return frame.rename_axis(["unit", "year"]).reset_index()
