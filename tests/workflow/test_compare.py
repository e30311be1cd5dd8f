import pytest

import panelur as pu
from panelur.core._stars import stars
from panelur.workflow._doubts import merge_notes
from tests.helpers import wide


def test_a_mapping_gives_the_labels(q):
    results = {"a": pu.IPS(q).fit(), ("b", 2): pu.Hadri(q).fit(), 3: pu.KPSS(q, unit="GBR").fit()}
    comparison = pu.compare(results)
    table = comparison.table
    assert table.index.tolist() == list(results) and comparison.results == results
    assert table["statistic"].tolist() == [r.statistic for r in results.values()]
    assert table["pvalue"].tolist() == [r.pvalue for r in results.values()]
    shown = comparison.summary().as_text()
    assert f"{results['b', 2].statistic:.3f}***" in shown and "y, GBR" in shown


def test_a_sequence_is_labelled_by_what_tells_its_results_apart():
    panel = pu.PanelData(wide())
    ips = pu.IPS(panel)

    def labels(*results):
        return pu.compare(iter(results)).table.index.tolist()

    assert labels(ips.fit(), pu.LLC(panel).fit()) == ["IPS", "LLC"]
    assert labels(ips.fit(), pu.IPS(panel.diff()).fit()) == ["IPS y", "IPS diff(y)"]
    assert labels(ips.fit(), ips.fit("bootstrap", reps=19)) == ["IPS asymptotic", "IPS bootstrap"]
    assert labels(ips.fit(), ips.fit()) == ["IPS (1)", "IPS (2)"]


def test_many_results_wrap_and_share_their_notes(q):
    comparison = pu.compare({f"p={p}": pu.IPS(q, lags=p).fit() for p in range(7)})
    shown = comparison.summary().as_text()
    assert (shown.count("Mean lags"), shown.count("Series")) == (2, 1)
    assert sum("CD test rejects" in note for note in comparison.notes) == 1


def test_stars_agree_with_reject():
    pvalues = [0.01, 0.011, 0.05, 0.051, 0.1, 0.11, float("nan")]
    assert [stars(p) for p in pvalues] == ["***", "**", "**", "*", "*", "", ""]


def test_notes_of_one_code_merge():
    notes = [("A", "CD is -2.5 for 'x'."), ("B", "CD is 31.0 for 'y'."), ("A", "No."), ("C", "No.")]
    notes = [(source, pu.Note(text, text[:2])) for source, text in notes]
    assert merge_notes(notes) == ["A (likewise B): CD is -2.5 for 'x'.", "A, C: No."]


def test_bad_input_is_named():
    for results, message in [([], "nothing"), ([pu.IPS(wide())], "Call its fit"), ("IPS", "a str")]:
        with pytest.raises(pu.PanelError, match=message):
            pu.compare(results)


def test_tuple_keys_become_levels_of_the_header():
    fit = pu.IPS(wide()).fit()
    keys = [("Levels", "IPS"), ("Levels", "LLC"), ("Changes", "IPS"), "alone"]
    summary = pu.compare(dict.fromkeys(keys, fit)).summary()
    text, latex = summary.as_text(), summary.as_latex()
    assert text.count("- Levels -") == 1 and "('Levels'" not in text
    assert r"\multicolumn{2}{c}{Levels} & \multicolumn{1}{c}{Changes} &  \\" in latex
    assert summary.as_html().count('colspan="2"') == 1
    assert ",Levels,Levels,Changes,\n,IPS,LLC,IPS,alone\n" in summary.as_csv()


def test_stars_and_precision():
    fit = pu.IPS(wide(roots=0.0)).fit()
    assert f"{fit.statistic:.1f}***" in str(pu.compare([fit], precision=1))
    bare = str(pu.compare([fit], stars=False, precision=5))
    assert f"{fit.statistic:.5f}" in bare and "*" not in bare
    assert str(pu.compare([fit], precision="pvalues")) == str(pu.compare([fit]))
    for options in [{"precision": "tstats"}, {"precision": -1}, {"precision": 99}, {"stars": "no"}]:
        with pytest.raises(pu.PanelError, match=next(iter(options))):
            pu.compare([fit], **options)
