"""One small panel, clean, in the forms that the tests then spoil."""

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData


@pytest.fixture
def wide():
    walks = np.random.default_rng(0).normal(size=(24, 4)).cumsum(axis=0) + 50
    return pd.DataFrame(
        np.round(walks * 1024) / 1024,  # these survive a CSV file exactly
        index=pd.Index(range(1990, 2014), name="year"),
        columns=pd.Index(["A", "B", "C", "D"], name="unit"),
    )


@pytest.fixture
def long(wide):
    frame = wide.unstack().rename("y").reset_index()
    return frame.assign(z=np.random.default_rng(1).uniform(1, 2, len(frame)))


@pytest.fixture
def read():
    """Read column y of a frame keyed like ``long``."""
    return lambda frame, **options: PanelData(frame, "y", entity="unit", time="year", **options)


@pytest.fixture
def same(wide):
    """Tell whether a panel holds exactly the clean values."""
    return lambda panel: np.array_equal(panel.to_wide().to_numpy(), wide.to_numpy())
