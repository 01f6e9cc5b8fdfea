import importlib
import json
import re
import subprocess
import sys
import tomllib

import lark
import pytest

import faulttree
from faulttree.checking.numbers import catalog, distributions, quantities
from faulttree.checking.statements import common_cause
from faulttree.editor.colours import rules, textmate
from faulttree.editor.colours.lexer import TOKENS, FaultTreeLexer
from faulttree.editor.colours.rules import Kind
from faulttree.model import formulas, units
from tests.support.models import ROOT

EXTENSION = ROOT / "editors" / "vscode"
KINDS = {token: kind for kind, token in TOKENS.items()}


def words(*lists):
    return set(" ".join(lists).split())


def coloured(text, *kinds):
    found = FaultTreeLexer().get_tokens(text)
    return [piece.strip() for token, piece in found if KINDS[token] in kinds]


@pytest.fixture(scope="module")
def grammar():
    text = (ROOT / "faulttree" / "grammars" / "ft.lark").read_text(encoding="utf-8")
    return lark.Lark(text, start="statement", parser="lalr")


def keywords_of(terminals):
    """A keyword's terminal has priority 2, and spells it in a group that ignores case."""
    patterns = " ".join(one.pattern.to_regexp() for one in terminals if one.priority == 2)
    return words(*re.findall(r"\(\?i:([\w ]+)\)", patterns.replace("|", " ")))


def test_keywords_are_the_grammars(grammar):
    first = grammar.parse_interactive("").accepts()
    starting = keywords_of(one for one in grammar.terminals if one.name in first)
    assert starting == words(rules.DECLARING, rules.QUOTING, rules.UNIT_SETTING, rules.STARTING)
    assert keywords_of(grammar.terminals) - starting == words(rules.JOINING, rules.RESERVED)


def test_gates_laws_functions_and_units_are_the_languages():
    assert words(rules.RESERVED, rules.VOTES, rules.GATES) == set(formulas.KINDS)
    laws = {*catalog.LAWS, *distributions.DISTRIBUTIONS, *common_cause.MODELS}
    assert words(rules.LAWS) == laws | {"piecewise", "histogram"}  # these take any number of parts
    functions = set(filter(str.isidentifier, quantities.FUNCTIONS))
    assert words(rules.FUNCTIONS) == functions - words(rules.RESERVED)
    assert words(rules.UNITS) == {*units._SPELLINGS, *units._COUNT_SPELLINGS, units.FPMH.lower()}


def test_every_statement_of_the_examples_starts_with_a_keyword():
    for path in (ROOT / "examples").glob("*.ft"):
        text = path.read_text(encoding="utf-8")
        lines = [line for line in text.splitlines() if line[:1].isalpha()]
        firsts = [coloured(line, Kind.KEYWORD)[0] for line in lines]
        assert firsts == [line.split()[0] for line in lines]


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("top use = component and Gate", "top"),
        ("TOP T = A; Event A = 0.1", "TOP Event"),
        ("gate G = A or\n  gate and\n  top\n  or event is use", "gate is"),
        ('event A,\n  use "Label" = 0.1', "event"),
        ("gate to = from or with or top-1 or `top`", "gate"),
        ("topT = A; top.x = B", ""),
        ("network N from from to to { top -- use : gate; node to : of }", "network from to node"),
        (
            "markov M every 1 h {\n start start\n failed top\n start -> top : 1}",
            "markov every start failed",
        ),
        (
            "event standby = weibull(2, 9)standby 0.1\nevent B = 0.2\n  standby 0.1",
            "event standby event standby",
        ),
        ("crews 1 for (A, B); seq(A, B); top T = needs 2 of (A[1..3])", "crews for seq top of"),
        (
            'eventtree E "x" from I with H = true { use "y" : not gate -> top }',
            "eventtree from with",
        ),
        ("event A = piecewise(aged(x, 1) until 5 h, y)", "event until"),
    ],
)
def test_a_keyword_is_a_name_where_it_has_no_meaning(text, keywords):
    assert coloured(text, Kind.KEYWORD) == keywords.split()


@pytest.mark.parametrize(
    "number", ["2×10⁻³", "2 x 10^-3", "2·10^(-3)", "2.0D-03", "2e−3", ".002", "10⁻³", "0."]
)
def test_a_number_is_one_piece(number):
    text = f"top P1; event P1 = exponential({number}/Hr)"
    faulttree.parse(text)
    assert coloured(text, Kind.NUMBER, Kind.UNIT) == [number, "Hr"]


def test_labels_comments_and_quoted_names_hide_what_is_in_them():
    text = 'event `a # or`, V[08..10] “2 // "or"” = 1% # or\ngate G "a \\" or" = h // "b'
    assert coloured(text, Kind.LABEL) == ['“2 // "or"”', '"a \\" or"']
    assert coloured(text, Kind.COMMENT) == ["# or", '// "b']
    assert coloured(text, Kind.NUMBER, Kind.UNIT, Kind.GATE) == ["1", "%"]
    assert coloured(text, Kind.DECLARED) == ["`a # or`, V[08..10]", "G"]


def test_a_law_or_a_gate_is_one_only_where_it_is_called():
    text = "top T = Series(spare, normal); event spare = Normal (1, min(2, 3 min))"
    assert coloured(text, Kind.GATE, Kind.FUNCTION) == ["Series", "Normal", "min"]


def test_no_text_is_lost_however_much_is_typed():
    text = 'event `A b`, P[1..2].x "é" = exp(2×10⁻³ / h) standby 5 % # c\n{ node a : needs 2 of ( }'
    for end in range(len(text)):
        pieces = FaultTreeLexer().get_tokens_unprocessed(text[:end])
        assert "".join(piece for _, _, piece in pieces) == text[:end]


def test_the_extension_holds_the_current_grammar():
    manifest = json.loads((EXTENSION / "package.json").read_text(encoding="utf-8"))
    [entry] = manifest["contributes"]["grammars"]
    stored = json.loads((EXTENSION / entry["path"]).read_text(encoding="utf-8"))
    assert stored == textmate.grammar(), textmate.__doc__
    assert entry["scopeName"] == stored["scopeName"]


def test_the_entry_point_loads_nothing_heavy():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    module, name = project["entry-points"]["pygments.lexers"]["ft"].split(":")
    assert getattr(importlib.import_module(module), name) is FaultTreeLexer
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, encoding="utf-8")
    assert not {"numpy", "lark", "click", "IPython"} & set(loaded.split())
