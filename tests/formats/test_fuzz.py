"""Mutated files give a result or a plain error. FUZZ_ROUNDS=3000 makes it a long search."""

import contextlib
import io
import os
import random
import re
import zipfile

import openpyxl
import pytest

import faulttree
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
    return mutated(rng, GALILEO)


def use(paths, rng):
    refusals = contextlib.suppress(faulttree.ModelError, faulttree.LimitError)
    with refusals:
        model = faulttree.load(*paths)
        top = rng.choice(model.top_events)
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


@pytest.mark.parametrize("make", [ft, xml, csv, xlsx, dft])
def test_only_plain_errors_escape(save, make):
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        paths = [save(f"{seed}.{make.__name__}", make(rng))]
        use([*paths, EXAMPLES / "tank_overflow.xml"] if make in (csv, xlsx) else paths, rng)


@pytest.mark.parametrize("law", ["exponential(1e308)", "exponential(mttf = 1e-300)"])
def test_rate_that_would_overflow_is_refused(law):
    with pytest.raises(faulttree.ModelError, match="too extreme"):
        faulttree.parse(f"top T = spare(A, B); event A, B = {law}")


def test_spread_that_would_overflow_is_refused():
    with pytest.raises(faulttree.ModelError, match="too far above"):
        faulttree.parse("top A; event A ~ lognormal(mean = 0.02, sd = 1e308)")
