"""Patterns of observation, (units, periods), for tests on incomplete panels."""

import numpy as np

PATTERNS = ("ragged", "rotating", "10%", "25%", "date", "gaps")


def pattern(name, n, t, seed=0):
    """Return one of ``PATTERNS``, two "eras" that never meet, or "interleaved" dates."""
    unit, period = np.ogrid[:n, :t]
    match name:
        case "complete":
            return np.ones((n, t), bool)
        case "ragged":
            return (period >= unit % 3 * t // 6) & (period < t - unit % 2 * t // 8)
        case "rotating":
            return rotating(n, t, t // 3)
        case "10%" | "25%":
            return np.random.default_rng(seed).random((n, t)) >= int(name[:-1]) / 100
        case "date":
            return np.tile(period != t // 2, (n, 1))
        case "gaps":
            first = 2 + unit * (t - t // 4 - 3) // n
            return (unit % 2 == 0) | (period < first) | (period >= first + t // 4)
        case "eras":
            return np.where(unit % 2 == 0, period < t // 2 - 1, period > t // 2)
        case "interleaved":
            return (unit + period) % 2 == 0
    raise ValueError(name)


def rotating(n, t, life):
    """Every unit is seen for ``life`` periods, and the entries are evenly spread."""
    unit, period = np.ogrid[:n, :t]
    start = unit * (t - life + 1) // n
    return (period >= start) & (period < start + life)


def worked_pattern():
    """The cells of the parity panel that the worked values on holes keep."""
    i, t = np.ogrid[:17, :104]
    gap, late = (i == 2) & (t >= 20) & (t < 40), (i % 4 == 1) & (t < 10 + i)
    return ~(((3 * i + 7 * t) % 11 == 0) | (t == 50) | gap | late)
