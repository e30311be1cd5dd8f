"""Any text as LaTeX that pdflatex sets without a package."""

import functools
import re
import unicodedata

from panelur.core._formats._fitting import em_width


def _math(chars: str, names: str) -> dict[str, str]:
    return {char: f"$\\{name}$" for char, name in zip(chars, names.split(), strict=True)}


def _text(chars: str, names: str) -> dict[str, str]:
    return {char: f"\\{name}{{}}" for char, name in zip(chars, names.split(), strict=True)}


_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_GREEK_CAPITALS = (
    "mathrm{A} mathrm{B} Gamma Delta mathrm{E} mathrm{Z} mathrm{H} Theta mathrm{I} mathrm{K} "
    "Lambda mathrm{M} mathrm{N} Xi mathrm{O} Pi mathrm{P} Sigma Sigma mathrm{T} Upsilon Phi "
    "mathrm{X} Psi Omega"
)
_GREEK_LETTERS = _math("".join(map(chr, range(0x3B1, 0x3CA))), _GREEK) | _math(
    "".join(map(chr, range(0x391, 0x3AA))), _GREEK_CAPITALS
)
_SPELLINGS = (
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: "{" + char + "}" for char in "[]*"}  # after \\ they would start an argument
    | _text("\\~^<>|", "textbackslash textasciitilde textasciicircum textless textgreater textbar")
    | {'"': r"\texttt{\char34}", "`": r"\`{}"}
    | _GREEK_LETTERS
    | _math("∆≤≥≠≈±·÷∞√∑∂→←↑↓", "Delta leq geq neq approx pm cdot div infty surd Sigma partial "
            "rightarrow leftarrow uparrow downarrow")
    | _text("ßæÆœŒøØłŁ£€¥§©†‡…‰", "ss ae AE oe OE o O l L pounds texteuro textyen S copyright dag "
            "ddag ldots textperthousand")
    | {"°": r"$^\circ$", "—": "---", "“": "``", "”": "''", "„": ",,", "đ": "d", "Đ": "D"}
    | {"ð": "d", "Ð": "D", "þ": "th", "Þ": "Th", "«": r"$\ll$", "»": r"$\gg$"}
    | {
        "\N{EN DASH}": "--",
        "\N{HYPHEN}": "-",
        "\N{MINUS SIGN}": "$-$",
        "\N{MULTIPLICATION SIGN}": r"$\times$",
        "\N{FRACTION SLASH}": "/",
        "\N{PRIME}": "$'$",
        "\N{LEFT SINGLE QUOTATION MARK}": "`",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}",
    }
)  # fmt: skip
# By combining character. The standard fonts have no ogonek or comma below, so a cedilla stands in.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328",
        "`'^~=u.\"rHvdccc",
        strict=True,
    )
)
_FIRST_BELOW = "\u0323"
_MATH_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_SCRIPTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}
_CHARACTER = re.compile(r".[\u0300-\u036f]*", re.DOTALL)  # with its accents
_CODE_WIDTH = 4.8  # of [U+4E2D], in em


def latex_text(text: str) -> str:
    """Escape markup, and spell out Greek letters, accents and common symbols.

    pdflatex has no font for other scripts. It prints their code points, and XeLaTeX and LuaLaTeX
    get the characters themselves.
    """
    if text.startswith("-"):
        return "$-$" + latex_text(text[1:])
    spelt = "".join(_spelling(char) or _by_engine(char) for char in _CHARACTER.findall(text))
    return re.sub(r"(?<=[!?])`", "{}`", spelt)  # or they would join into an inverted mark


def latex_width(text: str) -> float:
    """Estimate the width, in em, of what pdflatex prints for a text."""
    if text.isascii():
        return em_width(text)
    return sum(
        em_width(unicodedata.normalize("NFKC", char)) if _spelling(char) else _CODE_WIDTH
        for char in _CHARACTER.findall(text)
    )


@functools.cache
def _spelling(char: str) -> str | None:
    """Return the LaTeX for a character with its accents, or None if the standard fonts lack it."""
    if char in _SPELLINGS or char.isascii():
        return _SPELLINGS.get(char, char)
    base, *accents = list(unicodedata.normalize("NFD", char))
    if accents and base in _GREEK_LETTERS:
        spelt = _SPELLINGS[base].strip("$")
        for accent in accents:
            spelt = rf"\{_MATH_ACCENTS.get(accent, 'acute')}{{{spelt}}}"
        return f"${spelt}$"
    if accents and not (base.isalpha() or base.isdigit()):
        return None  # such as a negated relation, which must not lose its stroke
    if accents:
        return _accented(base, [accent for accent in accents if accent in _ACCENTS])
    plain = unicodedata.normalize("NFKC", char)
    if plain == char or not all(map(_spelling, plain)):
        return None
    spelt = "".join(_spelling(part) or "" for part in plain)
    script = _SCRIPTS.get(unicodedata.decomposition(char).partition(" ")[0])
    return rf"\{script}{{{spelt}}}" if script else spelt


def _accented(base: str, accents: list[str]) -> str | None:
    """Put one accent above a letter and one below: the standard fonts cannot stack more."""
    above = [accent for accent in accents if accent < _FIRST_BELOW][:1]
    below = [accent for accent in accents if accent >= _FIRST_BELOW][:1]
    if (spelt := r"\i" if base == "i" and above else _spelling(base)) is None:
        return None
    for accent in above + below:
        spelt = rf"\{_ACCENTS[accent]}{{{spelt}}}"
    return spelt


def _by_engine(char: str) -> str:
    return rf"\ifdefined\Umathchar {char}\else{{[U+{ord(char[0]):04X}]}}\fi{{}}"
