"""Mutated files give a result or a plain error. FUZZ_ROUNDS=3000 makes it a long search."""

import contextlib
import io
import os
import random
import re
import signal
import sys
import zipfile

import openpyxl
import pytest

import faulttree
from tests.formats.galileo.test_storm_json import STEERING, gate, tie, tree
from tests.formats.openpsa.test_expressions import CASES, PARAMETERS
from tests.formats.test_round_trips import random_dependent_part, random_files
from tests.support.models import EXAMPLES
from tests.support.openpsa import lone_event

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "30"))
TOKEN = re.compile(r'"[^"\n]*"|</?[\w-]+|[\w.]+|\s+|.', re.DOTALL)
NUMBER = re.compile(r"(?<![\w.])\d[\d.]*(?:e-?\d+)?")
ELEMENT = re.compile(r"<([\w-]+)[^<>]*(?:/>|>[^<>]*</\1>)")
NUMBERS = ["0", "1", "2", "-1", "0.5", "1e308", "1e-308", "1e30", "99999999999999999999"]
ODD = [*NUMBERS, *'()[]{},;~%`"<>&\n\0²é', "time()", "~beta(1, 2)", "true", "h", "at", "until"]
GALILEO = """toplevel "T"; "T" 2of3 "S" "P" "E"; "S" wsp "A" "B"; "P" pand "C" "D";
"F" pdep=0.3 "E" "C"; "Q" seq "C" "D"; "A" lambda=0.1 dorm=0; "B" lambda=0.2 dorm=0.5;
"C" lambda=0.3; "D" lambda=0.1 phases=2; "E" prob=0.1;"""
REPAIRED = """toplevel T; T or V S W; V 2of3 R E; S wsp A B; R lambda=0.1 repair=2 repl=2;
A lambda=1 repair=1; B lambda=1 dorm=0.5 repair=3; W lambda=1 phases=2 repair=1; E prob=0.1;"""
SECONDS, SPARE_BYTES = 60, 4 * 2**30  # for one file; far above its need, so only a runaway fails


def text_of(path):
    return path.read_text(encoding="utf-8")


def mutated(rng, text):
    for _ in range(rng.choice([1, 1, 2, 3])):
        pattern = rng.choice([TOKEN, NUMBER, ELEMENT if text.startswith("<") else TOKEN])
        if found := list(pattern.finditer(text)):
            old, other = rng.choice(found), rng.choice(found).group()
            odd = rng.choice(NUMBERS if pattern is NUMBER else ODD)
            new = rng.choice(["", other, other, old.group() + other, odd, odd])
            text = text[: old.start()] + new + text[old.end() :]
    return text


def ft(rng):
    together = "\n".join(random_files(rng.random()).values()).replace("\nunit", "\n#")
    example = text_of(rng.choice(sorted(EXAMPLES.glob("*.ft"))))
    return mutated(rng, rng.choice([together, random_dependent_part(rng), example]))


def xml(rng):
    if rng.random() < 0.6:
        return mutated(rng, lone_event(rng.choice(CASES)[0], *PARAMETERS))
    text = "top T = A xor 2 of (A, B, C); event A, B, C = 0.1; ccf G = mgl(0.1, 0.2) of (A, B, C)"
    faulttree.save(faulttree.parse(text), "seed.xml")
    with open("seed.xml", encoding="utf-8") as file:
        return mutated(rng, file.read())


def csv(rng):
    text = text_of(EXAMPLES / "tank_overflow.csv")
    return mutated(rng, rng.choice([text, text.replace(",", ".").replace(";", ",")]))


def xlsx(rng):
    book, whole, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in csv(rng).replace("\0", "").split("\n"):
        book.active.append([0.5 if cell == "0,5" else cell for cell in row.split(";")])
    book.active.merge_cells("E2:E3" if rng.random() < 0.2 else "H1:H2")
    book.save(whole)
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode("utf-8")
            new.writestr(name, mutated(rng, text) if rng.random() < 0.1 else text)
    return changed.getvalue()


def dft(rng):
    return mutated(rng, rng.choice([GALILEO, REPAIRED]))


def json(rng):
    vote = gate("vot", "abe", voting=2), tie("pdep", "ca", probability=0.2)
    erlang = {"id": "e", "name": "E", "type": "be", "distribution": "erlang"}
    mixed = tree(*vote, erlang | {"rate": 1, "phases": 2, "transient": False}, parameters=[])
    return mutated(rng, rng.choice([STEERING, mixed]))


@contextlib.contextmanager
def capped():
    """On Linux, turns a hang or a runaway allocation into an exception."""
    if sys.platform != "linux":
        yield
        return
    import resource

    with open("/proc/self/statm", encoding="ascii") as file:
        most = int(file.read().split()[0]) * resource.getpagesize() + SPARE_BYTES
    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (most if soft < 0 else min(most, soft), hard))
    handler = signal.signal(signal.SIGVTALRM, lambda *_: pytest.fail("this file hangs"))
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))


def use(paths, rng):
    refusals = contextlib.suppress(faulttree.ModelError, faulttree.LimitError)
    with refusals:
        model = faulttree.load(*paths)
        # A model of event trees may have no top.
        top = rng.choice(model.top_events or [known.name for known in model.definitions])
        analysis = faulttree.analyze(model, top, time_limit=5)
        for job in (
            lambda: analysis.probability([0, 10]),
            lambda: analysis.uncertainty(10, samples=3),
            rng.choice([analysis._repr_html_, lambda: faulttree.draw(model).save("out.dot")]),
        ):
            with refusals:
                job()
        for path in ("out.ft", "out.xml", "out.dft"):
            with refusals:
                faulttree.save(model, path)
                assert reads_back(path)


def reads_back(path):
    try:
        return faulttree.load(path)
    except faulttree.ModelError as error:
        raise AssertionError(f"convert wrote what cannot be read: {error}") from None


@pytest.mark.parametrize("make", [ft, xml, csv, xlsx, dft, json])
def test_only_plain_errors_escape(save, make):
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        paths = [save(f"{seed}.{make.__name__}", make(rng))]
        with capped():
            use([*paths, EXAMPLES / "tank_overflow.xml"] if make in (csv, xlsx) else paths, rng)


@pytest.mark.parametrize("law", ["exponential(1e308)", "exponential(mttf = 1e-300)"])
def test_rate_that_would_overflow_is_refused(law):
    with pytest.raises(faulttree.ModelError, match="too extreme"):
        faulttree.parse(f"top T = spare(A, B); event A, B = {law}")


def test_spread_that_would_overflow_is_refused():
    with pytest.raises(faulttree.ModelError, match="too far above"):
        faulttree.parse("top A; event A ~ lognormal(mean = 0.02, sd = 1e308)")
