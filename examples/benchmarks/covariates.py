"""Time OPOC's search over 511 sets of covariates, beside statsmodels' fit of one VAR."""

from dataclasses import replace

import numpy as np
from statsmodels.tsa.api import VAR
from timing import Row, best_time, duration

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate

BATCH = 1_000


def run() -> list[Row]:
    """Time one search, a batch of them, and the batch's p-values."""
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((BATCH, 10, 100)) + rng.standard_normal((BATCH, 1, 100))
    y = shocks.cumsum(axis=-1)
    search = best_time(lambda: pu.OPOC(y[0].T, unit=0).fit().pvalue)
    var = best_time(lambda: VAR(shocks[0].T).fit(4, ic="bic"))

    model = pu.OPOC(y[0].T, unit=0)
    panels, outputs = case_of(model).prepare(y, []), []
    batch = best_time(lambda: outputs.append(evaluate(case_of(model).kernel, panels)), 1)
    law, values = (
        replace(case_of(model), output=outputs[0]).limit_laws()["Lambda"],
        outputs[0].statistics["Lambda"],
    )
    pvalues = best_time(lambda: law.cdf(values))
    return [
        Row(
            "OPOC, all 511 subsets of 9 candidates, 100 periods",
            f"{duration(search)}, or {search / var:.1f} statsmodels VAR fits with a BIC search",
            "at most 20 such fits",
            search <= 20 * var,
        ),
        Row(
            f"The same search on {BATCH:,} panels at once",
            f"{duration(batch)}, or {batch / BATCH / var:.2f} such fits a panel",
            "at most 20 such fits a panel",
            batch <= 20 * var * BATCH,
        ),
        Row(
            f"OPOC p-values at {BATCH:,} different R-squared",
            duration(pvalues),
            "under 1 s",
            pvalues < 1,
        ),
    ]
