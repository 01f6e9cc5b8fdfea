"""What a study varies: a name, its values in the model's unit, and the unit they were given in."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from faulttree import limits
from faulttree.analysis.questions.probability import evenly
from faulttree.analysis.what_if import read_setting
from faulttree.checking.mode_names import channel_of
from faulttree.checking.numbers.quantities import PLAIN, RATE, TIME, dimension
from faulttree.checking.system import System
from faulttree.document.numbers import figure, unit_word
from faulttree.errors import ModelError
from faulttree.model import units
from faulttree.model.expressions import Call, Number, subexpressions
from faulttree.text import did_you_mean

# "NAME=1,2,5", several such texts, or by name the text after the `=` or a list of values.
Varied = str | Sequence[str] | Mapping[str, Any] | None


class Unit(NamedTuple):
    size: float  # in the model's unit
    word: str  # "months", "per year", or none


class Axis(NamedTuple):
    name: str
    values: tuple[float, ...]
    power: float  # of time
    model_unit: str
    units: tuple[Unit, ...]  # those that were written, smallest first

    @property
    def unit(self) -> Unit:
        return self.units[0]

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit.word})" if self.unit.word else self.name

    def setting(self, value: Any) -> Number | Call:
        """A value, or an array of them, as it would be written in the model."""
        one = Number(1.0, self.model_unit)
        if self.power in (PLAIN, TIME):
            return Number(value, self.model_unit if self.power else None)
        if self.power == RATE:
            return Call("/", [Number(value), one])
        return Call("*", [Number(value), Call("^", [one, self.power])])

    def unit_for(self, value: float) -> Unit:
        """The largest of the written units of which this is one or more."""
        return max((unit for unit in self.units if unit.size <= abs(value)), default=self.unit)

    def text(self, value: float, unit: Unit | None = None) -> str:
        size, word = unit or self.unit_for(value)
        number = figure(value / size, 10)
        return f"{number} {word.removesuffix('s') if number == '1' else word}".strip()


def named(varied: Varied, option: str) -> dict[str, Any]:
    if isinstance(varied, Mapping):
        return dict(varied)
    found = {}
    for text in [varied] if isinstance(varied, str) else varied or ():
        parts = re.fullmatch(r"\s*(?:`(.+?)`|([^=]+?))\s*=(.*\S.*)", str(text), re.DOTALL)
        if not parts:
            form = "LOW:HIGH" if option == "--solve" else "1,2,5 or NAME=start:stop:count"
            raise ModelError(f"{option} {text} lacks a name or values", None, f"write NAME={form}")
        name = unicodedata.normalize("NFC", parts[1] or parts[2])
        if name in found:
            raise ModelError(f"{name} is given twice in {option}", None, "remove one")
        found[name] = parts[3]
    return found


def sweep_axes(system: System, sweep: Varied) -> list[Axis]:
    given = named(sweep, "--sweep")
    if len(given) > 2:
        raise ModelError("a sweep varies one name or two", None, "fix the others with --set")
    if len({system.aliases.get(name, name) for name in given}) < len(given):
        raise ModelError(f"{' and '.join(given)} are one event", None, "remove one")
    axes = [_sweep_axis(system, name, values) for name, values in given.items()]
    _check_count(math.prod(len(axis.values) for axis in axes))
    return axes


def solve_axis(system: System, solve: Varied) -> Axis:
    """Its two values are the ends of the range."""
    given = named(solve, "--solve")
    if len(given) != 1:
        raise ModelError("--solve finds the value of one name", None, "fix the others with --set")
    ((name, ends),) = given.items()
    parts = ends.split(":") if isinstance(ends, str) else _listed(name, ends)
    if len(parts) != 2:
        raise ModelError(f"--solve {name} needs a range", None, f"write {name}=LOW:HIGH")
    axis = _axis(system, name, parts, "--solve")
    if axis.values[0] >= axis.values[1]:
        raise ModelError(f"the range of {name} does not rise", None, f"write {name}=LOW:HIGH")
    return axis


def geometric(start: float, stop: float, count: int) -> list[float]:
    """Like `geomspace`, but 1e-4 is 1e-4."""
    inner = [float(f"{value:.14g}") for value in np.geomspace(start, stop, count)[1:-1]]
    return [start, *inner, stop]


def _sweep_axis(system: System, name: str, given: Any) -> Axis:
    if isinstance(given, str) and ":" in given:
        return _range(system, name, given)
    parts = given.split(",") if isinstance(given, str) else _listed(name, given)
    if isinstance(given, str) and re.search(r",0\d", given):
        fix = "write numbers with no comma inside them: 0.05 or 10000"
        raise ModelError(f"a comma in {name}={given} seems to be part of a number", None, fix)
    _check_count(len(parts))
    return _axis(system, name, parts, "--sweep")


def _listed(name: str, given: Any) -> list[Any]:
    if not isinstance(given, Iterable):
        raise ModelError(f"{name} needs several values", None, "give a list, or text")
    return list(given)


def _range(system: System, name: str, text: str) -> Axis:
    parts = [part.strip() for part in text.split(":")]
    is_log = parts[-1].lower() == "log"
    *ends, count = parts[: len(parts) - is_log]
    if len(ends) != 2 or not count.isdecimal() or int(count[:20]) < 2:
        fix = "write start:stop:count or start:stop:count:log, with a count of 2 or more"
        raise ModelError(f"--sweep {name}={text} is not a range", None, fix)
    _check_count(int(count[:20]))
    axis = _axis(system, name, ends, "--sweep")
    start, stop = axis.values
    if start == stop:
        raise ModelError(f"--sweep {name}={text} starts where it stops")
    if is_log and min(start, stop) <= 0:
        message = f"--sweep {name}={text} is logarithmic, so both ends must be above 0"
        raise ModelError(message, None, "move that end, or leave :log out")
    values = (geometric if is_log else evenly)(start, stop, int(count))
    return axis._replace(values=tuple(map(float, values)))


def _check_count(count: int) -> None:
    if not 0 < count <= limits.SWEEP_POINTS:
        most = f"the limit of {limits.SWEEP_POINTS:,}"
        raise ModelError(f"a sweep has from 1 point to {most}, and this has {count:,}")


def _axis(system: System, name: str, parts: Sequence[Any], option: str) -> Axis:
    _check_name(system, name)
    read = [_value(system, name, part, option) for part in parts]
    power = next((power for _, power, _ in read if power != PLAIN), PLAIN)
    for part, (value, own, _) in zip(parts, read):
        if own != power and (value or own):  # 0 needs no unit
            message = f"in {option} {name}, {part} is {dimension(own)}"
            fix = "give each value its unit"
            raise ModelError(f"{message}, and another value is {dimension(power)}", None, fix)
    written = sorted({unit for _, own, unit in read if own == power})
    return Axis(name, tuple(value for value, _, _ in read), power, system.unit, tuple(written))


def _check_name(system: System, written: str) -> None:
    name = system.aliases.get(written, written)
    if name in system.parameters or name in system.initiators:
        return
    if channel_of(name, system.definitions):
        message = f"{name} is a mode of a channel, so it has no one probability to vary"
        raise ModelError(message, None, "make its rate a parameter, and vary that")
    if name not in system.definitions:
        fix = did_you_mean(name, [*system.parameters, *system.events, *system.initiators])
        raise ModelError(f"there is no parameter or event named {name} to vary", None, fix)
    if name not in system.events:
        message = f"{name} is a {system.definitions[name].noun}, so it has no number to vary"
        raise ModelError(message, None, f"try --set {name}=true and --set {name}=false")
    if name in system.laws and system.laws[name].timed:
        message = f"{name} changes with time, so it has no one probability to vary"
        fix = "make a number of its law a parameter, and vary that"
        raise ModelError(message, system.events[name].place, fix)


def _value(system: System, name: str, given: Any, option: str) -> tuple[float, float, Unit]:
    """The number in the model's unit, its power of time, and the unit in which it was written."""
    written = read_setting(name, given, option)
    parts = list(subexpressions(written))
    if isinstance(written, bool) or any(getattr(part, "function", "") == "~" for part in parts):
        fix = "for an event, 0 is false and 1 is true" if isinstance(written, bool) else None
        raise ModelError(f"{option} {name} takes numbers, and {given} is not one", None, fix)
    quantity = system.binder.calculator.quantity
    value, power = float(quantity(written).value), quantity(written).power
    words = [part.unit for part in parts if isinstance(part, Number) and part.unit]
    unit = next(filter(None, map(units.unit_after_number, words)), system.unit)
    size = float(quantity(Number(1.0, unit)).value)
    if power == RATE and unit in units.RATE_HOURS:
        return value, power, Unit(size, unit)
    if power == PLAIN:
        return value, power, Unit(1.0, "")
    if unit in units.RATE_HOURS:
        unit, size = system.unit, 1.0
    word = {TIME: unit_word(unit), RATE: f"per {unit}"}.get(int(power) if power % 1 == 0 else 0)
    return value, power, Unit(size**power, word or f"{unit}^{power:g}")
