"""The tree is read back from its coordinates, and compared with the model that was drawn."""

import random
from collections import Counter

import pytest

import faulttree
from faulttree.views.drawing.output.scene import Box, Group, Scene, Text, line
from tests.support.geometry import flaws, texts, wiring
from tests.support.models import EXAMPLES
from tests.support.trees import Node, RandomTree, random_tree

EVERY_SYMBOL = """
mission 100
top T = or(A xor B, not C, nand(A, D), nor(H, E), exactly 2 of (A, B, C), In1, In2, Net, H)
top Timed = or(pand(L, M), por(N, O), spare(Q, R), Valve is Shut, Valve)
gate In1 = inhibit(U, Both); gate In2 = inhibit(A, Long); gate Both "Both hold" = D and E
event Long "A long label for a condition, which goes on and on for quite a while" = 0.1
undeveloped U = 0.1; house H = false; event A, B, C, D, E = 0.1
event L, M, N, O, Q, R, S, V, W, X = exponential(1e-3)
markov Valve { start Good; Good -> Shut : 0.01; failed Shut }
network Net from a to c { a -- b : A; b -- c : B }
fdep S -> (L); seq (N, V); mutex (M, W)
"""
WORDS = ["pump", "fails", "WWWWWW", "ЖЩЮшщ", "备用泵无法启动", "مضخة", "illicit", "m" * 40, "@%&"]


def both_forms(model, **options):
    drawing = faulttree.draw(model, **options)
    return [drawing.canvas()], drawing.pages()


def without_data(tree, seed):
    """With random labels. No data, so that no time goes on probabilities."""
    rng = random.Random(seed)

    def label():
        return " ".join(rng.choices(WORDS, k=rng.choice([0, 1, 3, 6])))

    lines = [f'event {name} "{label()}"' for name in tree.rates]
    lines += [f'gate {name} "{label()}" = {node}' for name, node in tree.gates.items()]
    return faulttree.parse("\n".join([f"top {tree.top}", *lines]))


def numbers_on(card):
    return [text for text in texts(card) if text.isdigit()]


def check_against(tree, scenes):
    assert [flaw for scene in scenes for flaw in flaws(scene)] == []
    gates = [(page, *found) for page, scene in enumerate(scenes, 1) for found in wiring(scene)]
    flagged = [(n, found) for found in gates for n in numbers_on(found[1])]
    targets = dict(flagged)
    assert len(targets) == len(flagged)
    opened = {id(gate) for _, gate, _ in gates}

    def names(cards):
        for card in cards:
            if id(card) in opened or card.name in tree.rates:
                yield card.name
                continue
            page, target, inputs = targets[numbers_on(card)[0]]
            assert target.name == card.name
            assert len(scenes) == 1 or f"page {page}" in texts(card)
            yield from [card.name] if card.name else names(inputs)

    drawn = [(gate.name, list(names(inputs))) for _, gate, inputs in gates if gate.name]
    expected = {
        name: node.inputs[:1] if node.kind == "inhibit" else node.inputs
        for name, node in tree.gates.items()
    }
    assert sorted(drawn) == sorted(expected.items())
    for _, gate, _ in gates:
        for text in texts(gate):
            if text.startswith("see transfer "):
                assert targets[text.split()[-1]][1].name == tree.gates[gate.name].inputs[1]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_examples_are_clean(path):
    model = faulttree.load(path)
    gates = [known.name for known in model.definitions if isinstance(known, faulttree.Gate)]
    for scenes in both_forms(model, top=model.top_events or gates):
        assert [flaw for scene in scenes for flaw in flaws(scene)] == []


def test_every_symbol_is_clean():
    for scenes in both_forms(faulttree.parse(EVERY_SYMBOL)):
        assert [flaw for scene in scenes for flaw in flaws(scene)] == []


@pytest.mark.parametrize("seed", range(16))
def test_random_tree_reads_back(seed):
    tree = random_tree(seed, events=5 + seed, gates=3 + 3 * seed)
    for scenes in both_forms(without_data(tree, seed)):
        check_against(tree, scenes)


@pytest.mark.parametrize("kind", ["or", "pand"])
def test_wide_gate_is_not_stretched(kind):
    events = [f"E{n}" for n in range(400 if kind == "or" else 30)]
    tree = RandomTree(dict.fromkeys(events, 0.1), {"Top": Node(kind, events)})
    for scenes in both_forms(faulttree.parse(tree.text)):
        check_against(tree, scenes)
        assert all(scene.width < 4000 for scene in scenes)


def test_ordered_inputs_stand_in_one_row():
    (scene,), _ = both_forms(faulttree.parse("top T = pand(E[1..6]); event E[1..6]"))
    ((_, inputs),) = wiring(scene)
    assert len({card.y for card in inputs}) == 1


def rows_under_gates(text):
    (scene,), _ = both_forms(faulttree.parse(text))
    return {gate.name: len({card.y for card in inputs}) for gate, inputs in wiring(scene)}


def test_only_the_gates_that_make_a_tree_wide_are_stacked():
    text = "top T = A and B; gate A = or(E[1..5]); gate B = or(F[1..{0}]); event E[1..5], F[1..{0}]"
    assert rows_under_gates(text.format(6)) == {"T": 1, "A": 1, "B": 1}
    assert rows_under_gates(text.format(18)) == {"T": 1, "A": 1, "B": 3}


def test_deep_chain_is_cut_into_sheets():
    gates = {"G0": Node("or", ["A", "B"])}
    gates |= {f"G{n}": Node("and", [f"G{n - 1}", "A"]) for n in range(1, 100)}
    tree = RandomTree({"A": 1.0, "B": 1.0}, gates)
    for scenes in both_forms(without_data(tree, 0)):
        check_against(tree, scenes)


def test_only_a_repeated_event_has_two_rings():
    (scene,), _ = both_forms(faulttree.load(EXAMPLES / "multiprocessor.ft"))
    rings = Counter(
        group.name
        for group in scene.groups
        for shape in group.shapes
        if group.name and isinstance(shape, Box) and shape.shape == "ellipse"
    )
    assert rings == {"P1": 1, "P2": 1, "M1": 1, "M2": 1, "M3": 4}


@pytest.mark.parametrize("seed", range(6))
def test_blocks_are_clean(seed):
    tree = random_tree(seed, events=12, gates=6 + seed, kinds=("or", "or", "and", "atleast"))
    scene = faulttree.draw(without_data(tree, seed), view="blocks").canvas()
    assert flaws(scene, lambda group: not group.name, may_touch=True) == []


def test_long_series_of_blocks_goes_on_in_rows():
    model = faulttree.parse("top T = or(E[1..60]); event E[1..60]")
    scene = faulttree.draw(model, view="blocks").canvas()
    assert flaws(scene, lambda group: not group.name, may_touch=True) == []
    blocks = sorted((group.y, group.x, group.name) for group in scene.groups if group.name)
    assert [name for *_, name in blocks] == [f"E{n}" for n in range(1, 61)]
    assert scene.width < 3 * scene.height


def test_the_checks_see_each_flaw():
    card = [Box(0, 0, 20, 20), Text(10, 10, "too long")]
    wires = [line((0, 50), (90, 50)), line((45, 45), (45, 90)), line((0, 0), (200, 9))]
    groups = [Group(40, 40, card, "A"), Group(45, 45, card[:1], "B")]
    groups += [Group(0, 0, [wire]) for wire in wires]
    assert len(flaws(Scene(100, 100, groups))) == 6
