"""Holds the program to what was released: additions pass, and anything that breaks a caller fails.

`released/api.json` is the output of this file, run as a script with the released version
installed. Each other JSON file there is that version's report on the `.ft` file of the same name,
with the options in `REPORTS`. When a test here fails, mend the program and not the stored file.
The one exception is a stored result that is shown to be wrong.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import click
import pytest

import faulttree
from faulttree.cli import faulttree as program

RELEASED = Path(__file__).parent / "released"
REPORTS = {
    "static": "--show probability,gates,cut-sets,path-sets,importance --times 0,30,60",
    "lifetimes": "--limit 3",
    "repair": "--limit 3",
    "dynamic": "--show probability,mttf,formula --times 0,500",
    "uncertain": "--samples 200",
}
# Functions return these, and callers never construct them.
RETURNED = {"Analysis", "Drawing", "Explanation", "Summary"}
# Hooks by which callers and notebooks use an object without naming a method.
PROTOCOLS = {"__iter__", "_repr_html_", "_repr_latex_", "_repr_markdown_", "_repr_svg_"}


def parameters_of(function):
    """By name: the `position` if it has one, whether it can be `named`, and any `default`."""
    found = {}
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            found["*" if p.kind == p.VAR_POSITIONAL else "**"] = {"default": "nothing"}
        elif not p.name.startswith("_"):
            facts = {} if p.kind == p.KEYWORD_ONLY else {"position": position}
            if p.kind != p.POSITIONAL_ONLY:
                facts["named"] = True
            if p.default is not p.empty:
                facts["default"] = repr(p.default)
            found[p.name] = facts
    return found


def members_of(thing):
    """The public fields and methods of a class or an object."""
    names = set(dir(thing)) - set(dir(tuple) if isinstance(thing, tuple) else ())
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
    found = {}
    for name in sorted(names - set(dir(Exception))):
        if name in PROTOCOLS or not name.startswith("_"):
            member = getattr(thing, name, None)
            found[name] = {"takes": parameters_of(member)} if inspect.isroutine(member) else "field"
    if isinstance(thing, tuple):
        found["unpacks as"] = ", ".join(thing._fields)  # one more field would break `a, b = …`
    return found


def public_names():
    found = {}
    for name in faulttree.__all__:
        thing, facts = getattr(faulttree, name), {}
        if callable(thing) and name not in RETURNED and name != "LimitError":
            facts["takes"] = parameters_of(thing)
        if inspect.isclass(thing):
            facts["has"] = members_of(thing)
            bases = (Exception, faulttree.ModelError)
            facts["is"] = {base.__name__: issubclass(thing, base) for base in bases}
        found[name] = facts
    return found


def returned_objects():
    """One of each kind of object that the API hands out, under the call that gives it."""
    model = faulttree.parse("mission 9; top T = A; event A = exponential(~uniform(0.1, 0.2))")
    simple = faulttree.analyze(model)
    repaired = faulttree.load(RELEASED / "repair.ft")
    with pytest.raises(faulttree.ModelError) as caught:
        faulttree.parse("top T = Missing")
    return {
        "explain()": faulttree.explain(model),
        "bounds()": simple.bounds(),
        "cut_sets()": simple.cut_sets(),
        "path_sets()": simple.path_sets(),
        "importance()[event]": simple.importance()["A"],
        "formula()": simple.formula(),
        "formula().terms[0]": simple.formula().terms[0],
        "uncertainty()": simple.uncertainty(samples=10),
        "availability()": faulttree.analyze(repaired, "Dark").availability(),
        "requirements()[0]": faulttree.analyze(repaired, "Dark").requirements()[0],
        "states()[model][state]": faulttree.analyze(repaired, "Valve").states()["Valve"]["Good"],
        "error": caught.value,
        "error.errors[0]": caught.value.errors[0],
        "error.place": caught.value.place,
    }


def flags_of(command):
    found = {}
    for p in command.get_params(click.Context(command, **program.context_settings)):
        facts = {"values": 0 if getattr(p, "is_flag", False) else p.nargs}
        if p.multiple:
            facts["repeatable"] = True
        if not p.required:
            facts["default"] = "any"
        if isinstance(p.type, click.Choice):
            facts["choices"] = dict.fromkeys(p.type.choices, True)
        found |= dict.fromkeys(p.opts if isinstance(p, click.Option) else ["MODEL"], facts)
    return {"takes": found}


def commands():
    return {"": flags_of(program)} | {name: flags_of(c) for name, c in program.commands.items()}


def api():
    objects = {call: members_of(thing) for call, thing in returned_objects().items()}
    return {"names": public_names(), "objects": objects, "commands": commands()}


def breaks(old, new, where=""):
    """Each way in which `new` fails a caller who was written against `old`."""
    is_result = where.startswith("/results/")
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{where}/{key} is gone"
            elif not (is_result and key == "notes"):  # notes may be reworded
                yield from breaks(value, new[key], f"{where}/{key}")
        if where.endswith("/takes"):
            added = [name for name in new if name not in old and "default" not in new[name]]
            yield from (f"{where}/{name} is new and required" for name in added)
        if is_result and where.endswith("/importance") and list(new) != list(old):
            yield f"{where} is in another order"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new)):
            yield from breaks(*pair, f"{where}/{index}")
    elif is_result and old is None:
        return  # a figure that could not be computed may be given later
    elif new != (pytest.approx(old, rel=1e-7, abs=1e-300) if isinstance(old, float) else old):
        yield f"{where} was {old!r}, and is {new!r}"


def stored(name):
    return json.loads((RELEASED / f"{name}.json").read_text(encoding="utf-8"))


def test_released_api_still_works():
    assert list(breaks(stored("api"), api())) == []


@pytest.mark.parametrize("name", REPORTS)
def test_released_model_gives_its_released_report(name, run):
    outcome = run(f'analyze "{(RELEASED / name).as_posix()}.ft" --format json {REPORTS[name]}')
    assert outcome.exit_code == 0, outcome.stderr
    assert list(breaks(stored(name), json.loads(outcome.stdout))) == []


@pytest.mark.parametrize(
    ("changed", "is_break"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a: 0, True),
        (lambda a, renamed=1: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, b=2: 0, True),
        (lambda a, *, b=1: 0, True),
        (lambda a, /, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
    ],
)
def test_what_counts_as_a_break(changed, is_break):
    old, new = ({"takes": parameters_of(function)} for function in (lambda a, b=1: 0, changed))
    assert any(breaks(old, new)) == is_break


if __name__ == "__main__":
    # One line for each name, object and command.
    groups = (
        f'"{group}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(facts)}" for key, facts in entries.items())
        + "\n}"
        for group, entries in api().items()
    )
    print("{" + ",\n".join(groups) + "}")
