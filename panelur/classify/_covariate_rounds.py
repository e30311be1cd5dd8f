"""The iterated covariate tests of Kurozumi, Yamazaki and Hadri (2013, section 5.1)."""

from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.classify._labelling import (
    Labelling,
    about,
    as_tested,
    column,
    kpss_tests,
    labels,
    too_short_for_kpss,
)
from panelur.core._model import attempt
from panelur.data._grid import Grid
from panelur.inference._runner import Runner
from panelur.numerics._types import Bools, Ints
from panelur.single import DFGLS, OPOC, TrendSlope

SCREEN_LEVEL = 0.01


def label_by_covariates(
    panel: Grid,
    alpha: float,
    dfgls_options: dict[str, Any],
    max_covariates: int | None,
    runner: Runner,
) -> Labelling:
    """Screen the units by DF-GLS and KPSS, test the rest by OPOC, and estimate their slopes."""
    kpss, panel = kpss_tests(panel), as_tested(panel, levels=False)
    dfgls = [DFGLS(panel, unit=unit, **dfgls_options).fit() for unit in panel.units]
    screened = column(dfgls, "pvalue") <= min(alpha, SCREEN_LEVEL)
    integrated = column(kpss, "pvalue") <= min(alpha, SCREEN_LEVEL)
    opoc, rounds = _iterate(panel, screened, integrated, alpha, max_covariates, runner)
    stationary = rounds >= 0
    slopes = [
        attempt(TrendSlope, panel, unit=unit, integrated=not in_levels)
        for unit, in_levels in zip(panel.units, stationary, strict=True)
    ]
    covariates = [None if r is None else tuple(r.covariates) for r in opoc]
    columns = {
        "label": labels(stationary, integrated),
        "nobs": panel.spans.lengths,
        "statistic": column(opoc, "statistic"),
        "pvalue": column(opoc, "pvalue"),
        "round": pd.array(np.where(stationary, rounds, np.nan), "Int64"),
        "n_covariates": pd.array([None if c is None else len(c) for c in covariates], "Int64"),
        "covariates": covariates,
        "r2": column(opoc, "r2"),
        "dfgls": column(dfgls, "statistic"),
        "dfgls_pvalue": column(dfgls, "pvalue"),
        "kpss": column(kpss, "statistic"),
        "kpss_pvalue": column(kpss, "pvalue"),
        "slope": column(slopes, "slope"),
        "slope_pvalue": column(slopes, "pvalue"),
    }
    table = pd.DataFrame(columns, panel.units)
    settings = {"P-values": "asymptotic"}
    if max_covariates is not None:
        settings["Covariates"] = f"at most {max_covariates}"
    return Labelling(table, settings, _notes(panel, table, too_short_for_kpss(kpss)))


def _iterate(
    panel: Grid,
    screened: Bools,
    integrated: Bools,
    alpha: float,
    max_covariates: int | None,
    runner: Runner,
) -> tuple[list[Any], Ints]:
    """Return each unit's last OPOC test, and the round that made it I(0): 0 the screen, -1 none."""
    opoc: list[Any] = [None] * panel.n_units
    rounds = np.where(screened, 0, -1)
    for number in range(1, panel.n_units + 1):
        # Labels change only between rounds, so that the order of the units does not matter.
        stationary = rounds >= 0
        open_units = np.flatnonzero(~stationary & ~integrated).tolist()
        with runner.bar(len(open_units), f"Round {number}", "units") as bar:
            for row in open_units:
                opoc[row] = _opoc(panel, row, stationary, max_covariates)
                bar.update()
        rejected = ~stationary & (column(opoc, "pvalue") <= alpha)
        if not rejected.any():
            break
        rounds[rejected] = number
    return opoc, rounds


def _opoc(panel: Grid, row: int, stationary: Bools, max_covariates: int | None) -> Any:
    """Test one unit, with every unit that covers its span as a candidate."""
    spans = panel.spans
    start, stop = int(spans.start[row]), int(spans.stop[row])
    covers = np.asarray(spans.mask()[:, start:stop].all(axis=1))
    if not covers[row]:
        return None  # OPOC takes no holes
    # A candidate that is flat on this unit's span is passed over here, not lost to the panel.
    return attempt(
        OPOC,
        panel.select(covers, start, stop),
        unusable="drop",
        unit=panel.units[row],
        stationary=panel.units[covers & stationary].tolist(),
        max_covariates=max_covariates,
    )


def _notes(panel: Grid, table: pd.DataFrame, short: Bools) -> list[Note]:
    units, label = panel.units, table["label"].to_numpy()
    notes = [
        Note(
            "This procedure controls no error rate: each unit is tested on its own, again in every "
            "round, and with asymptotic p-values that are too small in short samples. Expect false "
            'I(0) labels. Use procedure="stepdown" for labels that hold one.',
            "no_error_rate",
        ),
        *about(
            units,
            (table["round"] > 0).to_numpy(bool, na_value=False),
            "persistent",
            "The slope of {} is estimated in levels, but a unit that only OPOC finds stationary "
            "is persistent, and the slope's p-value is then too small. Compare "
            "TrendSlope(integrated=True).",
        ),
        *about(
            units,
            table["r2"].to_numpy() > 0.99,
            "near_singular",
            "The covariates explain over 99% of the long-run variance of {}, which makes OPOC "
            "fragile. Check for units that are pegged to one another, or too short for so many "
            "candidates.",
        ),
        *about(
            units,
            short & (label == "I(1)"),
            "correction_rejects",
            "The label I(1) of {} is doubtful: in a series this short and persistent the bias "
            "correction of KPSS rejects by itself. Use a longer sample.",
        ),
        *about(
            units,
            table["statistic"].isna().to_numpy() & (label == "undecided"),
            "cannot_run",
            "OPOC cannot test {}: the series is too short or has holes, or no usable unit covers "
            "its span. Use balance().",
        ),
    ]
    if not panel.is_balanced:
        notes.append(
            Note(
                "The panel is unbalanced, so each unit's covariates come from the units that cover "
                "its whole span. Use balance() to let all serve.",
                "short_overlap",
            )
        )
    return notes
