"""Real panels as fixtures (credits in files/README.md), and seeded hypothesis settings."""

import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

# Parallel test workers inherit this, and would otherwise fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

FILES = Path(__file__).parent / "files"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def parity():
    return pd.read_csv(FILES / "parity.csv").assign(q=lambda frame: frame.ls - frame.ld)


@pytest.fixture
def q(parity):
    """Real exchange rates, wide: 104 quarters by 17 countries."""
    return parity.pivot(index="time", columns="country", values="q")


@pytest.fixture
def grunfeld():
    return pd.read_csv(FILES / "grunfeld.csv")


@pytest.fixture
def produc():
    return pd.read_csv(FILES / "produc.csv")


@pytest.fixture
def empluk():
    return pd.read_csv(FILES / "empluk.csv")
