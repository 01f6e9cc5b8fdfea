"""A statement that is built from its shape must be what the parser makes of it."""

import dataclasses
import random
from collections.abc import Mapping

from faulttree.errors import Findings, ModelError, Source
from faulttree.formats.ft import parser, shapes

PATTERNS = [
    "event N = D",
    "event N, N S = N(D, N = D/N) standby D * N",
    "event N ~ beta(D,D)",
    "event N = D N",
    "event N = N-D",
    "event N[1..3] = D%",
    "param N S = D x D^D",
    "param N = -D+D.N",
    "gate N = N or not N and (N | N)",
    "gate N S = N(N, D, N)",
    "top N = N D of (N, N--N)",
    "top N = N is N",
    "house N = N",
    "fdep N -> N, N : D",
    "markov N { start N; N -> D : D }",
    "use N = N(N, D)",
    "N D for (N)",
]
NAMES = """A B_1 pump or OR and not Unit units crew of a.b a-b a-1 or-b e5 x x10 h true atleast
    needs exponential `or` `é` é standby until d"""
NUMERALS = "0 2 10 0.5 1. .5 1e-3 1E+3 1e-999 1d-3 1.0D3 2h 010"
WORDS = {"N": NAMES.split(), "D": NUMERALS.split(), "S": ['""', '"a, b"', '"é \\" or"', ""]}


def spelled_out(thing):
    """With places, which equality leaves out."""
    if dataclasses.is_dataclass(thing):
        return [spelled_out(getattr(thing, field.name)) for field in dataclasses.fields(thing)]
    if isinstance(thing, Mapping):
        return spelled_out(list(thing.items()))
    if isinstance(thing, list | tuple):
        return [spelled_out(part) for part in thing]
    return type(thing), thing, getattr(thing, "place", None)


def read(source):
    findings = Findings()
    try:
        return spelled_out(parser.parse_file(source, findings)), findings.errors
    except ModelError as error:
        return None, error.errors


def test_shapes_give_what_the_parser_gives(monkeypatch):
    generator, built, build = random.Random(1), [], shapes.Shapes.build
    monkeypatch.setattr(shapes, "_PARSED_FIRST", 0)
    monkeypatch.setattr(shapes.Shapes, "build", lambda *a: built.append(build(*a)) or built[-1])
    monkeypatch.setattr("faulttree.formats.ft.syntax_errors.slips.advice", lambda *a: None)
    for pattern in PATTERNS * 2:
        lines = [
            "".join(generator.choice(WORDS[c]) if c in WORDS else c for c in pattern)
            for _ in range(25)
        ]
        source = Source("model.ft", ";\n".join(lines))
        monkeypatch.setattr(parser, "_LONG_TEXT", 10**9)
        parsed = read(source)
        monkeypatch.setattr(parser, "_LONG_TEXT", 0)
        assert read(source) == parsed
    assert sum(built) > 100
