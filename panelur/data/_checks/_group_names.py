"""Totals and groups of countries, known by their names and codes."""

import re
from collections.abc import Hashable

import pandas as pd

from panelur.data._checks._finding import Code, Finding

_TOTAL = re.compile(
    r"(the )?world( total)?|wld|owid wrl|(grand |sub ?)?total|totals|aggregate|"
    r"(total )?all (countries|economies|regions|states|provinces|sectors|industries|firms|items)|"
    r"total (economy|industry|manufacturing|world)|(national|world|overall) (total|average)"
)
_SIDE = (
    r"((north|south|east|west)(ern)?|central|middle|south ?east(ern)?|sub saharan|latin|emerging|"
    r"developing|other)"
)
_REGION = (
    rf"({_SIDE} )*(africa|americas?|asia|europe|oceania|caribbean|middle east|pacific|baltics)"
)
_QUALIFIER = r"($| excluding| ida| ibrd| afghanistan| n e s$)"
# Each pattern must match from the start of a name, and the last two anywhere in it.
_GROUP = re.compile(
    rf"(?!south africa$|pacific$){_REGION}(( and)?( the)? {_REGION}| {_SIDE} and {_SIDE})*"
    rf"{_QUALIFIER}|"
    r"(euro ?(area|zone)|european (union|economic area|free trade association))( |$)|"
    r"(eu|ea|eea) ?\d\d( \d{4})?$|(eu|ea|eea|efta|oecd|asean|opec|brics|g ?7|g ?20)$|"
    r"(non )?(oecd|asean|opec) (members|total|europe|average|countries|\d+)$|"
    r"arab world$|rest of (the )?world$|ibrd only$|ida (total|only|blend|and ibrd total)$|"
    r"(low|lower middle|middle|upper middle|low and middle|high) income($| (non ?)?oecd)|"
    r"fragile and conflict|not classified$|owid (afr|asi|eur|eun|eu27|nam|oce|sam|[hl]ic|[lu]mc)$|"
    r".*\b(demographic dividend|small states)$|"
    r".*\b(advanced|emerging|developing|developed|poor|income) (countries|economies)\b"
)
# Also tickers and abbreviations, so they count only among the codes of countries.
_WORLD_BANK = frozenset(
    "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC LCN "
    "LDC LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA "
    "TSS UMC".split()
)
_COUNTRIES = frozenset(
    "AFG AGO ALB ARG AUS AUT BEL BGD BGR BOL BRA BWA CAN CHE CHL CHN CIV CMR COL CRI CZE DEU DNK "
    "DZA ECU EGY ESP ETH FIN FRA GBR GHA GRC GTM HUN IDN IND IRL IRN ISL ISR ITA JAM JOR JPN KAZ "
    "KEN KOR LKA LUX MAR MEX MYS NGA NLD NOR NPL NZL PAK PER PHL POL PRT ROU RUS SAU SEN SGP SWE "
    "THA TUN TUR TZA UGA UKR URY USA VNM ZAF ZMB".split()
)
_SHORT_GROUPS = frozenset(["EU", "EA", "EEA"])
_EUROPE = frozenset(
    "AT BE BG CH CY CZ DE DK EE EL ES FI FR HR HU IE IT LT LU LV MT NL NO PL PT RO SE SI SK "
    "UK".split()
)
_MIN_COUNTRIES = 0.15  # the share of labels that makes them a list of countries


def find_named_groups(units: pd.Index) -> list[Finding]:
    """Find totals, and groups that stand among units which are not groups themselves."""
    if len(units) < 2 or units.dtype.kind in "iufMm":
        return []
    parts = [_parts(label) for label in units]
    shared = set.intersection(*map(set, parts))  # such as the age group "TOTAL"
    parts = [[part for part in label if part not in shared] for label in parts]
    codes = _WORLD_BANK if _are_from(parts, _COUNTRIES) else frozenset()
    tickers = not (codes or _are_from(parts, _EUROPE)) and all(
        part.isupper() for label in parts for part in label
    )
    totals, groups = set(), set()
    for row, label in enumerate(parts):
        names = [_plain(part) for part in label if not (tickers and part in _SHORT_GROUPS)]
        if any(_TOTAL.fullmatch(name) for name in names):
            totals.add(row)
        elif codes.intersection(label) or any(_GROUP.match(name) for name in names):
            groups.add(row)
    if len(totals) + len(groups) == len(units):
        groups.clear()  # a panel of regions
    return [
        Finding(Code.AGGREGATE, row, "has the name of a total or a group")
        for row in sorted(totals | groups)
    ]


def _parts(label: Hashable) -> list[str]:
    """Return the parts of a key that may name a place: the last of ``"A,CP_MEUR,EU27_2020"``."""
    if isinstance(label, tuple):
        return [str(part).strip() for part in label]
    return [re.split(r",(?=\S)", str(label))[-1].strip()]


def _plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold().replace("&", " and ")))


def _are_from(parts: list[list[str]], known: frozenset[str]) -> bool:
    count = sum(not known.isdisjoint(label) for label in parts)
    return count >= max(_MIN_COUNTRIES * len(parts), 2)
