"""Reading Storm's JSON."""

import json
import math

import pytest
from scipy import stats

import faulttree
from tests.support.models import EXAMPLES, close

E = math.exp(-1)
F = 1 - E
STEERING = (EXAMPLES / "steering.json").read_text(encoding="utf-8")


def tree(top, *others, **keys):
    """A node a line, the top on line 2. The events A, B and C fail at the rate 1, and wait cold."""
    events = [{"id": n, "name": n.upper(), "type": "be", "rate": "1", "dorm": 0} for n in "abc"]
    nodes = [{"id": "0", "name": "T", "type": "be"} | top, *others, *events]
    lines = ",\n".join(json.dumps({"data": data, "position": {"x": 0}}) for data in nodes)
    return f'{json.dumps({"toplevel": 0} | keys)[:-1]}, "nodes": [\n{lines}]}}'


def gate(kind, children="abc", **keys):
    return {"type": kind, "children": list(children)} | keys


def tie(kind, children, **keys):
    return gate(kind, children, id="d", name="D", **keys)


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ([gate("and")], F**3),
        ([gate("or", relevant=True)], 1 - E**3),
        ([gate("vot", voting=2)], 3 * F**2 - 2 * F**3),
        ([gate("pand", inclusive=False)], F**3 / 6),
        ([gate(" POR ")], (1 - E**3) / 3),
        ([gate("spare")], 1 - 2.5 * E),
        ([gate("or", "ad"), tie("fdep", "ba")], 1 - E**2),
        ([gate("or", "a"), tie("pdep", "ba", probability="0.2")], F + E * 0.2 * F),
        ([gate("or", "a"), tie("pdep", "ba", prob=0.2)], F + E * 0.2 * F),
        ([gate("or", "b"), tie("seq", "ab")], 1 - 2 * E),
        ([gate("or", "a"), tie("mutex", "ab")], (1 - E**2) / 2),
        ([gate("or", "a"), tie("compound", "")], F),
        ([{"type": "be_exp", "distribution": "exp", "rate": 1, "transient": False}], F),
        ([{"rate": "1", "repair": "3"}], -math.expm1(-4) / 4),
        ([{"distribution": "erlang", "rate": 2, "phases": 3}], stats.erlang.cdf(2, 3)),
        ([{"distribution": "weibull", "shape": 2, "rate": 4}], -math.expm1(-1 / 16)),
        ([{"distribution": "lognormal", "mean": 1, "stddev": 2}], stats.norm.cdf(-0.5)),
        ([{"distribution": "probability", "prob": 0.25}], 0.25),
        ([{"distribution": "const", "failed": True}], 1),
        ([{"distribution": "const", "failed": False}], 0),
    ],
)
def test_meaning(save, nodes, expected):
    model = faulttree.load(save("tree.json", tree(*nodes)))
    assert faulttree.analyze(model).probability(1) == close(expected, 1e-9)
    assert not [warning for warning in model.warnings if "ignored" in warning.message]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_example_however_it_is_saved(save, encoding):
    name = save("tree.JSON", STEERING.replace("\n", "\r\n").encode(encoding))
    survives = math.exp(-0.01) * E * (1 + 2 * -math.expm1(-0.5))
    assert faulttree.analyze(faulttree.load(name)).probability(1e4) == close(1 - survives, 1e-9)


@pytest.mark.parametrize("parameters", [["x"], {"x": {}}])
def test_parameters(save, run, parameters):
    name = save("tree.json", tree({"rate": "2 * x"}, parameters=parameters))
    outcome = run(f"analyze {name} --time 1 --set x=0.5 --format json")
    assert json.loads(outcome.stdout)["results"][0]["probability"] == close(F)


def test_nodes_of_one_name_stay_apart_and_unread_keys_are_named(save):
    twin = {"id": "z", "name": "A", "type": "be", "rate": 1, "dorn": 0}
    model = faulttree.load(save("tree.json", tree(gate("and", "az"), twin)))
    assert faulttree.analyze(model).probability(1) == close(F**2)
    warnings = "".join(map(str, model.warnings))
    assert "2 separate nodes are named A" in warnings
    assert '"dorn" is ignored' in warnings


ERRORS = [
    (tree({"rate": 1, "transient": True}), 2, "transient failure"),
    (tree({"rate": 1, "transient": 1}), 2, "true or false"),
    (tree({}), 2, '"rate" is missing'),
    (tree({"rate": [1]}), 2, "one word or number"),
    (tree({"rate": math.nan}), 2, "NaN"),
    (tree({"rate": 7}).replace("7", "9" * 5000), 2, "no finite value"),
    (tree({"rate": 1, "cov": 0.9}), 2, "fault coverage"),
    (tree({"rate": 1, "children": ["a"]}), 2, "no children"),
    (tree({"rate": 1, "name": "a\nb"}), 2, "line break"),
    (tree({"rate": 1, "id": "a"}), 3, "also that of the node at tree.json:2"),
    (tree({"distribution": "gamma"}), 2, "no distribution gamma"),
    (tree(gate("rdep")), 2, "rate dependency"),
    (tree(gate("and", "aB")), 2, "has the id B"),
    (tree(gate("and", "a0")), 2, "cycle"),
    (tree(gate("vot", voting=1.5)), 2, "voting must be"),
    (tree(gate("or", "d"), tie("pand", "aa", inclusive=False)), 3, "exclusive"),
    ('{"nodes": [],\n"nodes": []}', 2, "given twice"),
    ('{"nodes": []\n"toplevel": 0}', 2, "not JSON"),
    ('{"nodes": [\n3]}', 2, 'no "data"'),
    ("\n", 0, "empty"),
    ('{"name": "a package"}', 1, "no fault tree"),
    ("[" * 101 + "]" * 101, 1, "limit of 100 levels"),
    ("[" * 200_000, 0, "limit of 100 levels"),
]


@pytest.mark.parametrize(("text", "line", "message"), ERRORS, ids=[case[2] for case in ERRORS])
def test_errors_have_their_line(save, text, line, message):
    with pytest.raises(faulttree.ModelError, match=message) as caught:
        faulttree.load(save("tree.json", text))
    assert caught.value.place.line == line
