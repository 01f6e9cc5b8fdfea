"""A model with some of its values changed."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np

from faulttree.checking.mode_names import channel_of, lacking_mode
from faulttree.checking.numbers.quantities import PLAIN, RATE, dimension
from faulttree.checking.system import System, checked
from faulttree.errors import ModelError
from faulttree.model.definitions import Definition, Event, House, Initiator, Parameter
from faulttree.model.expressions import Call, Expression, Number, place_of
from faulttree.model.model import Model
from faulttree.model.notation import expression_text
from faulttree.model.units import COUNTS, reworded
from faulttree.text import did_you_mean

# Text is read as in a `.ft` file: "2e-4/h", "weibull(2, 200)", "true".
Setting = bool | float | str | Number | Call


def what_if(
    model: Model, changes: Mapping[str, Setting] | None = None, /, **named: Setting
) -> Model:
    """A copy with new values for parameters, new laws for events, and events true or false."""
    system, said = checked(model), list(model._changes)
    changed: dict[str, Definition] = {}
    initiators = dict(system.initiators)
    for written, setting in {**(changes or {}), **named}.items():
        name = system.aliases.get(written, written)
        channel = channel_of(name, system.definitions)
        if not channel and name not in system.definitions and name not in initiators:
            fix = lacking_mode(name, system.definitions)
            fix = fix or did_you_mean(name, [*system.definitions, *initiators])
            raise ModelError(f"there is no parameter or event named {name} to set", None, fix)
        value = read_setting(name, setting)
        if channel:
            changed[name] = _set_mode(name, channel, value)
        elif name in system.definitions:
            changed[name] = _changed(system, system.definitions[name], value)
        else:
            initiators[name] = _with_frequency(system, initiators[name], value)
        text = str(value).lower() if isinstance(value, bool) else expression_text(value)
        said.append(f"{name} = {text}")
    if not (changes or named):
        return model
    definitions = [changed.pop(known.name, known) for known in system.model.definitions]
    new = replace(
        system.model,
        definitions=[*definitions, *changed.values()],
        tops=system.tops,
        initiators=list(initiators.values()),
        _changes=tuple(said),
    )
    checked(new)
    return new


def read_setting(name: str, setting: Setting, option: str = "--set") -> Expression:
    if isinstance(setting, bool | np.bool_):
        return bool(setting)
    if isinstance(setting, Number | Call):
        return setting
    if isinstance(setting, Real):
        return float(setting)
    if not isinstance(setting, str):
        raise ModelError(
            f"{name} cannot be set to {setting!r}",
            None,
            "give one number, True or False, or text such as 'weibull(2, 100)'",
        )
    if setting.strip().lower() in ("true", "false"):
        return setting.strip().lower() == "true"
    from faulttree.formats.ft.reader import read_expression

    return read_expression(setting, f"{option} {name}")


def _changed(system: System, known: Definition, value: Expression) -> Definition:
    if isinstance(known, Parameter):
        _check_dimension(system, known.name, value)
        return replace(known, value=value)
    if isinstance(known, Event):
        if isinstance(value, str) and not isinstance(system.definitions.get(value), Parameter):
            raise ModelError(
                f"{known.name} cannot be set to {value}, which is no parameter",
                place_of(value),
                "give true or false, a probability, or a law",
            )
        return replace(known, law=value, standby=None if isinstance(value, bool) else known.standby)
    if not isinstance(value, bool):
        raise ModelError(f"{known.name} is a {known.noun}, so it can be set only to true or false")
    return House(known.name, value, known.label, place=known.place)


def _set_mode(name: str, channel: Event, value: Expression) -> House:
    if not isinstance(value, bool):
        message = f"{name} is a mode of a channel, so it can be set only to true or false"
        raise ModelError(message, None, "to vary its rate, make that a parameter")
    return House(name, value, place=channel.place)


def _with_frequency(system: System, known: Initiator, value: Expression) -> Initiator:
    """Reports show frequencies per year, so a bare number could be meant in either unit."""
    is_bare = isinstance(value, Number) and value.unit is None and value.value != 0
    if isinstance(value, bool) or (is_bare and system.unit not in ("year", *COUNTS)):
        fix = f"give it with its unit, as in {known.name}=0.1/year"
        raise ModelError(f"{known.name} is an initiator, so it takes a frequency", None, fix)
    return replace(known, frequency=value)


def _check_dimension(system: System, name: str, value: Expression) -> None:
    if isinstance(value, bool):
        raise ModelError(f"{name} is a parameter, so it takes a number")
    calculator = system.binder.calculator
    if system.parameters[name].value is None:
        return
    was, becomes = calculator.probe(name).power, calculator.probe(value).power
    if was not in (PLAIN, becomes):
        example = reworded(f"{expression_text(value)}{'/h' if was == RATE else ' h'}", system.unit)
        raise ModelError(
            f"{name} is declared as {dimension(was)}, and this is {dimension(becomes)}",
            place_of(value),
            f"give its unit, as in {name}={example}" if becomes == PLAIN else None,
        )
