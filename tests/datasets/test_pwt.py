import panelur as pu


def test_the_table_is_whole():
    pwt = pu.datasets.load_pwt()
    assert " ".join(pwt.columns) == "isocode country year pl_con pl_gdpo xr rgdpna pop csh_i"
    assert len(pwt) == 9985
    assert pwt.notna().all(axis=None)
    assert (pwt.isocode.nunique(), pwt.year.min(), pwt.year.max()) == (182, 1950, 2017)
    assert pwt.iloc[0].tolist()[:4] == ["ABW", "Aruba", 1970, 0.6668043]


def test_each_call_gives_a_fresh_frame():
    pwt = pu.datasets.load_pwt()
    pwt.loc[0, "pl_con"] = -1.0
    assert pu.datasets.load_pwt().loc[0, "pl_con"] == 0.6668043


def test_every_country_enters_a_panel_in_logs():
    panel = pu.PanelData.from_formula(
        "log(pl_con) ~ 1 + log(rgdpna)", pu.datasets.load_pwt(), entity="isocode", time="year"
    )
    assert (panel.n_units, panel.n_periods, panel.nobs) == (182, 68, 9985)
