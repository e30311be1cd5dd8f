"""docs/reference.md lists every public name, with its present signature."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import panelur as pu
from panelur.core._model import Model

ROOT = Path(__file__).parents[2]
builder = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/scripts/reference.py")))
PAGE = (ROOT / "docs/reference.md").read_text("utf-8")
REMEDY = "run docs/scripts/reference.py"


def test_the_names_are_exactly_the_public_ones():
    public = {name for name, value in vars(pu).items() if name[0] != "_" and callable(value)}
    public |= {*pu.datasets.__all__, *pu.montecarlo.__all__}
    assert set(re.findall(r"^### (\w+)", PAGE, re.MULTILINE)) == public, REMEDY


def test_no_signature_or_member_is_stale():
    expected = [builder.member_call(Model, name) for name in builder.members(Model)]
    for _, name, thing in builder.public_names():
        expected += filter(None, [builder.call(name, thing)])
        expected += [builder.member_call(thing, member) for member in builder.members(thing)]
    found = re.findall(r"^```\n(.*?)\n```|^\| `(.*?)` \|", PAGE, re.MULTILINE | re.DOTALL)
    shown = [" ".join((call or member).split()) for call, member in found]
    assert sorted(shown) == sorted(expected), REMEDY
