"""Read time labels of any type, text above all."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from panelur.data._keys import encode, plain_index
from panelur.data._ticks import (
    Ticks,
    from_dates,
    from_numbers,
    from_periods,
    from_year_parts,
    parts_per_year,
)
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Bools, Ints

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), start=1)
    for length in (3, 4, None)
}
MONTH_NAME = "|".join(sorted(_MONTH_NUMBERS, key=len, reverse=True))
_ZEROS = str.maketrans("123456789", "0" * 9)
_PER_YEAR = {"h": 2, "s": 2, "q": 4, "m": 12, "w": 52}

_SEP = r"[-_:/.,' ]*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CLOCK = r"(?:[ t]+(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?(?P<half>[ap])m)?)?"
_NUMBER = [r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?"]
_LETTERED = [
    rf"{_YEAR}{_SEP}(?P<letter>[hsqmw]){_SEP}(?P<part>\d\d?)",
    rf"(?P<letter>[hsqmw])(?P<part>\d\d?)[-_:/.,' ]+{_YEAR}",
    rf"(?P<part>\d)(?P<letter>[hq]){_SEP}{_YEAR}",
]
_NAMED_MONTH = [
    rf"(?P<month>{MONTH_NAME}){_SEP}{_YEAR}",
    rf"{_YEAR}{_SEP}(?P<month>{MONTH_NAME})\.?",
]
_YEAR_RANGE = [r"(?:fy ?)?(?P<year>\d{4}) ?[-/\u2013] ?(?P<end>\d{4}|\d\d)"]
_UNLETTERED = [
    r"(?P<year>\d{4})[-_:/. \u5e74](?P<part>\d\d?)\u6708?",
    r"(?P<part>\d\d?)[-/. ](?P<year>\d{4})",
]
_ISO_DATE = [r"\d{4}[-/.]\d\d?[-/.]\d\d?(?:[ t].*)?"]
_NAMED_DATE = [
    rf"(?P<day>\d\d?){_SEP}(?P<month>{MONTH_NAME}){_SEP}{_YEAR}{_CLOCK}",
    rf"(?P<month>{MONTH_NAME}){_SEP}(?P<day>\d\d?)[-/, ]+{_YEAR}{_CLOCK}",
]
_NUMERIC_DATE = [rf"(?P<a>\d\d?)(?P<sep>[-/.]) ?(?P<b>\d\d?)(?P=sep) ?{_YEAR}{_CLOCK}"]
_NUMBERED = [r"(?P<before>\D*)(?P<number>\d+)(?P<after>\D*)(?:(?<=yr)(?P=number)[].])?"]

Matches = Sequence[re.Match[str]]


def read_labels(labels: pd.Index) -> Ticks:
    """Put distinct time labels on a scale. An ordered categorical may hold any labels."""
    try:
        return _read_plain(plain_index(labels))
    except PanelError:
        if not (isinstance(labels, pd.CategoricalIndex) and labels.ordered):
            raise
    return Ticks(labels.codes.astype(np.intp), lambda tick: labels.categories[tick])


def _read_plain(labels: pd.Index) -> Ticks:
    if isinstance(labels, pd.PeriodIndex):
        return from_periods(labels)
    if isinstance(labels, pd.DatetimeIndex):
        return from_dates(labels)
    if isinstance(labels, pd.TimedeltaIndex):
        return Ticks(labels.asi8, lambda tick: pd.Timedelta(tick, labels.unit))
    if labels.dtype.kind in "fiu":
        return from_numbers(labels.to_numpy(dtype=np.float64))
    cells = labels.tolist()
    if all(isinstance(cell, pd.Period) and cell.freq == cells[0].freq for cell in cells):
        return from_periods(pd.PeriodIndex(cells))
    if all(type(cell) is datetime.date for cell in cells):
        return from_dates(pd.DatetimeIndex(np.array(cells, "M8[s]"))).renamed(pd.Timestamp.date)
    # Everything else, mixed types too, is read from the way that it prints.
    ticks = _read_text([_tidy(cell) for cell in cells])
    if ticks is None:
        refuse_strays(cells)
        raise PanelError(
            f"The time labels {_listing(_odd_ones_first(cells))} cannot be put in order. Use "
            "numbers, dates, periods or text of one form, such as '1990Q1', '1990-01' or "
            "'1990-01-31'. For any other labels, make the time an ordered categorical."
        )
    if isinstance(cells[0], str):
        return ticks.renamed(lambda label: str(label).removesuffix(" 00:00:00"))
    return ticks


def shape_of(label: object) -> str:
    """Reduce a label to its form, the same for all labels of one calendar: ``'#q#'``."""
    return re.sub(rf"\d+(?:\.\d+)?|(?<![a-z])(?:{MONTH_NAME})(?![a-z])", "#", _tidy(label))


def encode_periods(
    keys: pd.Series | pd.Index, filled: Callable[[], Bools]
) -> tuple[Ints, pd.Index]:
    """Code time labels as ``encode`` does, and count as blank the stray ones that have no value.

    ``filled`` marks the keys that have one. It is called only if the labels make no calendar.
    """
    codes, labels = encode(keys, "time")
    if labels.dtype.kind not in "OU" or isinstance(labels, pd.PeriodIndex):
        return codes, labels
    forms = set("\n".join(map(str, labels.tolist())).translate(_ZEROS).splitlines())
    if len({shape_of(form) for form in forms}) < 2 or ticks_of(labels) is not None:
        return codes, labels
    shapes = pd.Index([shape_of(label) for label in labels])
    keep = shapes.isin(shapes[np.unique(codes[(codes >= 0) & filled()])])
    if not keep.any():
        return codes, labels
    moved = np.append(np.where(keep, np.cumsum(keep) - 1, -1), -1)
    return moved[codes], labels[keep].infer_objects()


def refuse_strays(labels: list[object]) -> None:
    """Name the labels that are unlike the others, if those are a majority and make a calendar."""
    shapes = [shape_of(label) for label in labels]
    for usual, count in Counter(shapes).most_common(1):
        good = [_tidy(label) for label, shape in zip(labels, shapes, strict=True) if shape == usual]
        strays = [label for label, shape in zip(labels, shapes, strict=True) if shape != usual]
        if 0 < len(strays) < count and _read_text(good) is not None:
            lead = "labels {} are" if strays[1:] else "label {} is"
            raise PanelError(
                f"The periods cannot be put in order: the {lead.format(_listing(strays))} not "
                "written like the others. Drop what is no period of the series, such as a total, "
                "a second header or another frequency, and correct what is mistyped."
            )


def ticks_of(labels: pd.Index) -> Ticks | None:
    """Put distinct labels on a scale; None if they cannot be put in time order."""
    try:
        return read_labels(labels)
    except PanelError:
        return None


def _odd_ones_first(cells: list[object]) -> list[object]:
    shapes = pd.Series([shape_of(cell) for cell in cells])
    return [
        cells[i] for i in np.argsort(shapes.map(shapes.value_counts()).to_numpy(), kind="stable")
    ]


def _tidy(label: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(label)).lower().split())


def _match_all(patterns: list[str], texts: list[str]) -> Matches:
    """Match each text to one of the patterns; empty if any text matches none."""
    compiled = [re.compile(pattern) for pattern in patterns]
    matches = []
    for text in texts:
        for pattern in compiled:
            if match := pattern.fullmatch(text):
                matches.append(match)
                break
        else:
            return []
    return matches


def _read_text(texts: list[str]) -> Ticks | None:
    """Try each form of label in turn; a reader returns None if it does not apply after all."""
    readers = (
        (_ISO_DATE, _iso_dates),
        (_NUMBER, _numbers),
        (_LETTERED, _lettered),
        (_NAMED_MONTH, _named_months),
        (_YEAR_RANGE, _year_ranges),
        (_UNLETTERED, _unlettered),
        (_NAMED_DATE, _named_dates),
        (_NUMERIC_DATE, _numeric_dates),
        (_NUMBERED, _numbered),
    )
    for patterns, reader in readers:
        if (matches := _match_all(patterns, texts)) and (ticks := reader(matches)):
            return ticks
    return None


def _field(matches: Matches, name: str) -> Ints:
    return np.array([int(match[name]) for match in matches], dtype=np.intp)


def _months(matches: Matches) -> Ints:
    return np.array([_MONTH_NUMBERS[match["month"]] for match in matches], dtype=np.intp)


def _years(matches: Matches) -> Ints:
    """Read the years. Two-digit years start after the widest gap among them."""
    year = _field(matches, "year")
    short = np.unique(year[year < 100])
    if not len(short):
        return year
    gaps = np.diff(short, prepend=short[-1] - 100)
    if gaps.max() == 1:
        raise PanelError(
            "Two-digit years leave the century open here. Write them with four digits."
        )
    first = short[gaps.argmax()]
    start = first + (1900 if first >= 30 else 2000)
    return np.where(year < 100, start + (year - first) % 100, year)


def _numbers(matches: Matches) -> Ticks | None:
    texts = {match[0] for match in matches}
    if any(text.endswith(".10") and text[:-1] in texts for text in texts):
        return None  # 1990.1 and 1990.10 are January and October
    return from_numbers(np.array([float(match[0]) for match in matches]))


def _numbered(matches: Matches) -> Ticks | None:
    """Read one number within constant text: ``t1``, ``YR1990``, ``1990 [YR1990]``."""
    if len({(match["before"].strip(), match["after"].strip()) for match in matches}) > 1:
        return None
    ticks = from_numbers(np.array([float(match["number"]) for match in matches]))
    return ticks.renamed(lambda number: re.sub(r"\d+", str(number), matches[0][0]))


def _lettered(matches: Matches) -> Ticks | None:
    letter, *others = {match["letter"] for match in matches}
    part, per_year = _field(matches, "part"), _PER_YEAR[letter]
    if others or part.min() < 1 or part.max() > per_year + (letter == "w"):
        return None
    return from_year_parts(_years(matches), part, per_year, f"{{}}{letter.upper()}{{}}")


def _named_months(matches: Matches) -> Ticks:
    return from_year_parts(_years(matches), _months(matches), 12, "{}-{:02}")


def _year_ranges(matches: Matches) -> Ticks | None:
    """Read fiscal years and spells of equal length: ``1990/91``, ``1990-1994``."""
    year = _field(matches, "year")
    lengths = np.unique((_field(matches, "end") - year) % 100)
    return Ticks(year, int, fiscal_months=12) if len(lengths) == 1 else None


def _unlettered(matches: Matches) -> Ticks | None:
    """Read ``1990:1``, where only the highest number tells quarters from months."""
    year, part = _field(matches, "year"), _field(matches, "part")
    per_year = parts_per_year(year, part)
    if per_year in (2, 4) and all(re.fullmatch(r"\d{4}-\d\d", match[0]) for match in matches):
        per_year = 12  # the ISO form of a month
    return from_year_parts(year, part, per_year, "{}:{}") if per_year else None


def _iso_dates(matches: Matches) -> Ticks:
    texts = [match[0].upper() for match in matches]
    zoned = any(re.search(r":.*[-+Z]", text) for text in texts)
    stamps = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=zoned)
    return from_dates(_valid(stamps, matches))


def _valid(stamps: pd.DatetimeIndex, matches: Matches) -> pd.DatetimeIndex:
    if stamps.hasnans:
        bad = [match[0] for match, missing in zip(matches, stamps.isna(), strict=True) if missing]
        raise PanelError(f"These time labels are not valid dates: {_listing(bad)}. Correct them.")
    return stamps


def _assemble(matches: Matches, month: Ints, day: Ints) -> pd.DatetimeIndex:
    """Build the dates, with NaT for those that do not exist."""
    texts = []
    for match, y, m, d in zip(matches, _years(matches), month, day, strict=True):
        hour, _, rest = (match["clock"] or "0:00").partition(":")
        hours = int(hour) % 12 + 12 * (match["half"] == "p") if match["half"] else int(hour)
        texts.append(f"{y:04}-{m:02}-{d:02} {hours:02}:{rest}")
    return pd.to_datetime(texts, format="ISO8601", errors="coerce")


def _named_dates(matches: Matches) -> Ticks:
    return from_dates(_valid(_assemble(matches, _months(matches), _field(matches, "day")), matches))


def _numeric_dates(matches: Matches) -> Ticks:
    """Read ``01/04/1990`` day first or month first, whichever gives a regular calendar."""
    a, b = _field(matches, "a"), _field(matches, "b")
    day_first, month_first = _assemble(matches, b, a), _assemble(matches, a, b)
    if day_first.hasnans or month_first.hasnans or (a == b).all():
        better = min(day_first, month_first, key=lambda stamps: stamps.isna().sum())
        return from_dates(_valid(better, matches))
    regular = [ticks for ticks in map(from_dates, (day_first, month_first)) if _is_regular(ticks)]
    # With dots, the day comes first in every country that uses them.
    if len(regular) == 1 or (regular and matches[0]["sep"] == "."):
        return regular[0]
    raise PanelError(
        f"Dates such as {matches[int((a != b).argmax())][0]!r} are ambiguous: they can be read day "
        f"first or month first, and {'both readings give' if regular else 'neither reading gives'} "
        "a regular calendar. Convert them first, for instance with "
        "pd.to_datetime(dates, format='%d/%m/%Y') or format='%m/%d/%Y'."
    )


def _is_regular(ticks: Ticks) -> bool:
    """Tell whether the dates fill most of the time that they span, at their usual distance."""
    assert ticks.dates is not None
    gaps = np.diff(np.unique(ticks.dates.astype("M8[D]"))).astype(np.intp)
    return not len(gaps) or bool(np.median(gaps) * len(gaps) >= 0.6 * gaps.sum())
