"""The cost of a date search in every draw, against the bootstrap of IPS."""

from functools import partial

from timing import Row, best_times, duration, fit, walks

import panelur as pu


def run() -> list[Row]:
    """Time a one-break PanelLM at 20 by 100. Serial correlation brings lags, which cost more."""
    rows = []
    for model, ar in (("level", 0.0), ("trend", 0.0), ("level", 0.3)):
        y = walks(20, 100, ar)
        works = (
            partial(fit, pu.IPS, y, "bootstrap"),
            partial(fit, pu.PanelLM, y, "bootstrap", model=model),
        )
        ips, lm = best_times(*works, repeats=3)
        errors = f"AR({ar})" if ar else "white"
        work = f"PanelLM, one {model} break, {errors} errors, 1,999 draws, 20 by 100"
        measured = f"{duration(lm)}, {lm / ips:.1f} times the bootstrap IPS"
        rows.append(Row(work, measured, "10 times", lm <= 10 * ips))
    return rows
