"""Statistics and p-values that other programs print, to the digits given."""

import json
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import panelur as pu

FILES = Path(__file__).parents[1] / "files"
ROWS = list(pd.read_csv(FILES / "first-generation-values.csv", dtype=str).itertuples())


def printed(text):
    """Match half a unit of the last digit; the peers' own rounding errors reach 1e-11."""
    last_digit = 10.0 ** Decimal(text).as_tuple().exponent
    exact = text in ("0", "1")  # ten significant digits, all trailing ones zero
    return pytest.approx(float(text), abs=5e-11 if exact else last_digit / 2, rel=1e-10)


@pytest.mark.parametrize("row", ROWS, ids=lambda r: f"{r.test}-{r.statistic}-{r.dataset}-{r.Index}")
def test_value(row):
    frame = pd.read_csv(FILES / f"{row.dataset}.csv")
    entity, time = frame.columns[:2]
    test = getattr(pu, row.test).from_formula(
        f"{row.series} ~ 1", frame, entity=entity, time=time, **json.loads(row.options)
    )
    found = test.fit().statistics.loc[row.statistic]
    assert found["statistic"] == printed(row.value)
    if isinstance(row.pvalue, str):
        assert found["pvalue"] == printed(row.pvalue)
