"""Open-PSA event trees made in a few words or at random, and SCRAM's answer for them."""

import random
import subprocess
from xml.etree import ElementTree

import faulttree
from tests.support.openpsa import event, gate, parameter, x


def named(kind, name, *parts, **attributes):
    return x(kind, *parts, name=name, **attributes)


def initiator(name, tree, *parts):
    return named("define-initiating-event", name, *parts, **{"event-tree": tree})


def fork(heading, **paths):
    inner = (x("path", branch, state=state) for state, branch in paths.items())
    return x("fork", *inner, **{"functional-event": heading})


def event_tree(name, start, *definitions, headings="F", sequences=()):
    parts = [named("define-functional-event", heading) for heading in headings]
    parts += [named("define-sequence", sequence) for sequence in sequences]
    return named("define-event-tree", name, *parts, *definitions, x("initial-state", start))


def times(value):
    return x("collect-expression", value)


def end(sequence):
    return named("sequence", sequence)


def set_house(name, state, **attributes):
    return named("set-house-event", name, x("constant", value=str(state).lower()), **attributes)


def sequences(*paths):
    """The probability of each sequence, by initiator and name."""
    report = faulttree.summarize(faulttree.load(*paths), show="sequences").to_dict()
    return {
        (start, name): found["probability"]
        for start, own in report["initiators"].items()
        for name, found in own["sequences"].items()
    }


def scram_sequences(path):
    command = ["scram", "--bdd", "--probability", "true", path]
    done = subprocess.run(command, capture_output=True, check=False, timeout=60)
    assert done.returncode == 0, done.stderr.decode("utf-8", "replace")
    return {
        (start.get("name"), sequence.get("name")): float(sequence.get("value"))
        for start in ElementTree.fromstring(done.stdout).iter("initiating-event")
        for sequence in start.iter("sequence")
    }


class RandomForks:
    """Two linked trees. SCRAM does not mix formulas with numbers, so they collect only one kind.

    SCRAM answers a test within a collected number only after its walk, so it gets an <if> instead.
    """

    def __init__(self, seed, has_numbers, for_scram=False):
        self.for_scram = for_scram
        self.random, self.has_numbers = random.Random(seed), has_numbers
        pick = self.random
        parts = [initiator("I", "T"), initiator("J", pick.choice("TU"))]
        parts.append(named("define-rule", "R0", self.setting()))
        parts.append(named("define-rule", "R1", x("if", self.test(), named("rule", "R0"))))
        link = named("define-sequence", "On", self.setting(), named("event-tree", "U"))
        parts += [self.tree("T", ["S0", "S1", "S2"], link), self.tree("U", ["S3", "S4"])]
        data = [event(f"E{n}", round(pick.uniform(0.05, 0.6), 2)) for n in range(6)]
        data += [named("define-house-event", f"H{n}", self.truth()) for n in range(2)]
        data += [gate(f"G{n}", self.formula(n)) for n in range(5)]
        data.append(parameter("p", 0.3))
        self.text = x("opsa-mef", *parts, named("define-fault-tree", "FT", *data))

    def truth(self):
        return x("constant", value=self.random.choice(["true", "false"]))

    def setting(self):
        return set_house(f"H{self.random.randrange(2)}", self.random.random() < 0.5)

    def formula(self, below):
        names = [f"E{n}" for n in range(6)] + ["H0", "H1"] + [f"G{n}" for n in range(below)]
        inputs = [named("event", name) for name in self.random.sample(names, 3)]
        return x(self.random.choice(["and", "or", "or"]), *inputs)

    def test(self):
        pick = self.random
        heading = named("test-functional-event", pick.choice("FGK"), state=pick.choice("ab"))
        start = named("test-initiating-event", pick.choice("IJ"))
        return pick.choice([heading, heading, start, x("or", heading, x("not", start))])

    def tree(self, name, own, *links):
        ends = [*map(end, own), *[end("On")] * (2 * len(links))]
        shared = named("define-branch", "B", self.fork("K", ends))
        start = self.fork("FG", [*ends, *[named("branch", "B")] * 3])
        return event_tree(name, start, *links, shared, headings="FGK", sequences=own)

    def fork(self, headings, ends):
        pick, paths = self.random, {}
        rules = [named("rule", "R0"), named("rule", "R1"), x("block", self.setting())]
        before = pick.choice(["", "", x("if", self.test(), self.setting(), self.setting()), *rules])
        for state, collected in zip("abc", self.numbers() if self.has_numbers else self.formulas()):
            goes_on = headings[1:] and pick.random() < 0.7
            paths[state] = collected + (
                self.fork(headings[1:], ends) if goes_on else pick.choice(ends)
            )
        return before + fork(headings[0], **paths)

    def numbers(self):
        test, low = self.test(), round(self.random.uniform(0, 0.3), 2)
        p = named("parameter", "p")
        first = times(x("switch", x("case", test, p), low))
        if self.for_scram:
            first = x("if", test, times(p), times(low))
        second = x("if", test, times(0.2), times(0.4))
        return [first, second, times(0.25)][: self.random.choice([1, 2, 3, 3])]

    def formulas(self):
        one, other = (named("gate", f"G{n}") for n in self.random.sample(range(5), 2))
        two = [x("not", one), one]
        three = [x("not", one), x("and", one, other), x("nor", other, named("event", "E0"))]
        return [x("collect-formula", part) for part in self.random.choice([two, two, three])]
