"""Random models with a common cause, and their plain Markov chain over the members' states."""

import random
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from math import comb, prod

import numpy as np

from tests.support.chains import Plant, Unit, random_plant, written

# For n members: each model, and the share of one set of k of them.
MODELS = {
    "beta(0.2)": lambda n: {1: 0.8, n: 0.2},
    "beta(1)": lambda n: {1: 0.0, n: 1.0},
    "mgl(0.3)": lambda n: {1: 0.7, 2: 0.3 / (n - 1)},
    "alpha(0.8, 0.2)": lambda n: {1: 0.8 / 1.2, 2: 0.4 / 1.2 / comb(n - 1, 1)},
    "phi(0.75, 0.25)": lambda n: {1: 0.75, 2: 0.25},
}


@dataclass
class StruckPlant(Plant):
    """`units` have the members' own shares, and `stated` is the plant as a user writes it."""

    stated: str = ""
    causes: dict = field(default_factory=dict)  # by set of members, a Unit
    triggers: list = field(default_factory=list)  # (formula, dependent)

    def __str__(self):
        return self.stated

    def _number(self, state, failing=()):
        """The state that follows at once when these fail, and the triggers have acted."""
        state = state | {name: self.units[name].stages for name in failing}
        due = [n for f, n in self.triggers if self.holds(f, state) and not self.holds(n, state)]
        return self._number(state, due) if due else self.states.index(state)

    @cached_property
    def rates(self):
        rates = np.zeros((len(self.states),) * 2)
        for i, state in enumerate(self.states):
            for name, value, rate in self._moves(state):
                if rate:
                    rates[i, self._number(state | {name: value})] += rate
            for members, cause in self.causes.items():
                rates[i, self._number(state, members)] += cause.rate
        np.fill_diagonal(rates, 0)
        return rates

    @cached_property
    def start(self):
        draws = [((name,), unit.chance) for name, unit in self.units.items() if unit.chance]
        draws += [(members, c.chance) for members, c in self.causes.items() if c.chance]
        found = np.zeros(len(self.states))
        for outcome in product((False, True), repeat=len(draws)):
            failing = [n for (names, _), hit in zip(draws, outcome) if hit for n in names]
            chance = prod(p if hit else 1 - p for (_, p), hit in zip(draws, outcome))
            found[self._number(self.states[0], failing)] += chance
        return found


def _share(unit, share):
    return replace(
        unit, rate=unit.rate * share, standby=unit.standby * share, chance=unit.chance * share
    )


def random_struck_plant(seed):
    """One member, at least, is a spare, has a crew or is a dependent."""
    rng, plant = random.Random(f"strikes {seed}"), random_plant(seed)
    crewed = {name for _, names in plant.crews for name in names}
    tied = crewed | {name for units in plant.spares.values() for name in units[1:]}
    first = rng.choice(sorted(tied or plant.units))
    others = [name for name in plant.units if name != first]
    members = sorted([first, *rng.sample(others, rng.randint(1, min(3, len(others))))])
    law = replace(plant.units[first], stages=1)
    if crewed.intersection(members) and not law.repair:
        law = Unit(0.7, repair=1.5)
    units = plant.units | {n: replace(law, standby=plant.units[n].standby) for n in members}
    if not tied and law.repair:
        plant.crews = [(1, members)]
    unrepaired = [name for name, unit in units.items() if not unit.repair]
    dependents = [first] * (not tied and not law.repair)
    dependents += rng.sample(unrepaired, min(len(unrepaired), rng.choice((0, 0, 1, 2))))
    triggers = [(rng.choice([n for n in units if n != name]), name) for name in dependents]
    for gate, (main, spare, *rest) in plant.spares.items():
        if len(rest) == 1 and rng.random() < 0.5 and not any(u.repair for u in units.values()):
            plant.spares[gate] = [main, ("or", spare, *rest)]
    model = rng.choice(list(MODELS))
    shares = MODELS[model](len(members))
    lines = [str(replace(plant, units=units)), f"ccf G = {model} of ({', '.join(members)})"]
    lines += [f"fdep {written(trigger)} -> ({name})" for trigger, name in triggers]
    causes = {
        names: _share(law, share)
        for size, share in shares.items()
        for names in combinations(members, size)
        if size > 1
    }
    units |= {name: _share(units[name], shares[1]) for name in members}
    parts = (units, plant.top, plant.spares, plant.crews, plant.valve)
    return StruckPlant(*parts, "\n".join(lines), causes, triggers)
