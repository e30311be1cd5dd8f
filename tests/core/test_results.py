import csv
import io

import numpy as np
import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary
from statsmodels.stats.diagnostic import acorr_ljungbox

import panelur as pu
from tests.helpers import plain_adf, wide


def test_diagnostics_match_plain_calculations(q):
    resid = np.array([plain_adf(q[unit].to_numpy(), "c", 0).resid for unit in q])
    found = pu.IPS(q, lags=0).fit().diagnostics
    assert found["cd"] == pytest.approx(pu.PesaranCD(q, lags=0).fit().statistic)
    correlations = np.corrcoef(resid)[np.triu_indices(17, 1)]
    assert found["mean_abs_correlation"] == pytest.approx(np.abs(correlations).mean())
    rejects = [acorr_ljungbox(e, [4])["lb_pvalue"].item() < 0.05 for e in resid]
    assert found["serial_correlation_share"] == pytest.approx(np.mean(rejects))
    ratios = (resid[:, :34] ** 2).sum(axis=1) / (resid[:, -34:] ** 2).sum(axis=1)
    assert found["variance_ratio"] == pytest.approx(np.median(ratios))


def test_independent_units_are_correlated_as_by_chance():
    found = pu.IPS(wide(1200, 30), lags=0).fit().diagnostics
    assert found["mean_abs_correlation"] == pytest.approx(found["chance_abs_correlation"], rel=0.01)


def notes(frame, **options):
    return " ".join(pu.Fisher(frame, lags=0, **options).fit().notes)


def test_notes_name_what_is_wrong_with_these_data():
    clean, factor = wide(20, 100), wide(1, 100, seed=1).to_numpy()
    assert notes(clean) == notes(clean, demean=True) == notes(clean, trend="n") == ""
    assert "serially correlated" in notes(wide(20, 100, ar=0.5))
    assert "both signs" in notes(clean + factor * np.tile([2, -2], 10), demean=True)
    assert "start near zero" in notes(clean + 100, trend="n")
    calmer = clean.diff().mul(np.where(np.arange(100) < 30, 3, 1), axis=0).cumsum()
    assert "constant variance" in notes(calmer)


def test_editing_a_table_does_not_change_the_result():
    result = pu.IPS(wide()).fit()
    units, notes = result.units, result.notes
    units["statistic"] = 0.0
    notes.append("mine")
    assert result.units["statistic"].any()
    assert "mine" not in result.notes
    with pytest.raises(AttributeError):
        result.pvalue = 0.0


def test_reject_checks_its_level():
    result = pu.IPS(wide()).fit()
    assert result.reject(result.pvalue * 1.001)
    assert not result.reject(result.pvalue * 0.999)
    with pytest.raises(pu.PanelError, match="below 1"):
        result.reject(5)


def test_summary_says_what_was_done(q):
    result = pu.IPS(q, lags="aic", max_lags=4).fit()
    summary = result.summary()
    assert isinstance(summary, Summary)
    for text in (summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()):
        for part in ("Every unit has a unit root", "17 units", "AIC", "3.492", "rejects the null"):
            assert part in text
    assert str(result) == str(summary) == summary.as_text()
    assert result._repr_html_() == summary._repr_html_() == summary.as_html()
    assert max(map(len, summary.as_text().splitlines())) == 78


def test_names_stay_text(parity):
    name = '=a<b>&"c",_5%'
    panel = pu.PanelData(parity.rename(columns={"q": name}), name, entity="country", time="time")
    summary = pu.IPS(panel).fit().summary()
    assert name in summary.as_text()
    assert "=a&lt;b&gt;&amp;&quot;c&quot;,_5%" in summary.as_html()
    assert r"=a\textless{}b\textgreater{}\&" in summary.as_latex()
    assert r",\_5\%" in summary.as_latex()
    rows = list(csv.reader(io.StringIO(summary.as_csv())))
    assert ["Series", "'" + name] in rows
    assert float(next(row for row in rows if row[0] == "W_tbar")[1]) < 0


def test_names_stay_text_in_the_tables_of_a_summary():
    series = wide().unstack().rename("<b>a & b_c</b>")
    table = pu.IPS(series).fit().summary().tables[0]
    assert "&lt;b&gt;a &amp; b_c" in table.as_html()
    assert "<b>" not in table._repr_html_()
    assert r"a \& b\_c" in table.as_latex_tabular()


def test_a_drawn_pvalue_at_its_floor_prints_as_a_bound():
    text = pu.IPS(wide(roots=0.0)).fit("bootstrap", reps=199).summary().as_text()
    assert "<=0.0050" in text


def test_a_summary_gives_dates_without_a_time_of_day():
    y = wide(4, 30).set_axis(pd.date_range("2000-01-31", periods=30, freq="ME"))
    assert "30 periods (2000-01-31 to 2002-06-30)" in str(pu.Hadri(y).fit())
