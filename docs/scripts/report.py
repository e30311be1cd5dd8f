"""Measure how often a report finds order 2, and how often it prints a note: docs/size.md."""

import numpy as np
import pandas as pd
from rates import print_tables

import panelur as pu
from panelur.data._panel import grid_of
from panelur.montecarlo import RealisticDesign
from panelur.workflow._answer import DECIDERS, UNLAGGED, Answer, rejects
from panelur.workflow._battery import Drawing, Outcome, run


def second_orders(reps: int = 400) -> pd.DataFrame:
    """Return how often the differences keep their unit root at 100 by 25, with 99 draws."""
    rows = {}
    for name, true_order in [("factor", 1), ("variance_break", 1), ("factor", 2)]:
        kept = []
        for seed, y in enumerate(
            RealisticDesign(name, 100, 25).draw(np.random.default_rng(0), reps)
        ):
            panel = grid_of(np.diff(y, axis=0) if true_order == 1 else y[1:])
            test, drawing = DECIDERS["ips"], Drawing(99, seed, None)
            by_ips = run(test, panel, drawing, published=False)
            unlagged = Outcome()
            if not rejects(by_ips):
                unlagged = run(UNLAGGED, panel, drawing, published=False)
            answer = Answer(test, Outcome(), by_ips, False, unlagged=unlagged)
            kept.append((not rejects(by_ips), not (rejects(by_ips) or answer.differences_revert)))
        rows[f"{name}, I({true_order})"] = 100 * np.mean(kept, axis=0)
    return pd.DataFrame(rows, ["IPS alone", "The report"]).T.round(1)


def quiet_summaries(reps: int = 200) -> pd.DataFrame:
    """Return how the default summaries of clean factor panels look."""
    panels = RealisticDesign("factor").samples(reps, rng=0)
    summaries = [str(pu.report(panel)) for panel in panels]
    lines = np.array([len(summary.splitlines()) for summary in summaries])
    figures = {
        "No note": 100 * np.mean(["[1]" not in summary for summary in summaries]),
        "At most 30 lines": 100 * np.mean(lines <= 30),
        "Median lines": np.median(lines),
        "Most lines": lines.max(),
    }
    return pd.DataFrame(figures, ["factor"]).round(1)


if __name__ == "__main__":
    print_tables(__doc__, [second_orders, quiet_summaries])
