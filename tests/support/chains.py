"""Random small dynamic models, and their plain Markov chain: no lumping, no parts, no BDD."""

import random
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

RATES = (0.3, 0.7, 1.1)
VALVES = (
    {("Ok", "Worn"): 0.6, ("Worn", "Ok"): 1.3, ("Worn", "Dead"): 0.4, ("Dead", "Ok"): 2.0},
    {("Ok", "Worn"): 0.6, ("Ok", "Dead"): 0.2, ("Worn", "Dead"): 0.9},
    {("Ok", "Worn"): 0.5, ("Ok", "Dead"): 0.8},
    {("Ok", "Worn"): 0.5, ("Worn", "Ok"): 0.7, ("Worn", "Dead"): 0.8},
)
VALVE_STATES = ("Ok", "Worn", "Dead")


def expm(matrix):
    """By Taylor's series and squaring: scipy's loses digits on some triangular matrices."""
    doublings = int(np.abs(matrix).sum(axis=1).max() * 4).bit_length()
    total = term = np.eye(len(matrix))
    for k in range(1, 14):
        term = term @ matrix / (k * 2**doublings)
        total = total + term
    return np.linalg.matrix_power(total, 2**doublings)


@dataclass(frozen=True)
class Unit:
    rate: float = 0.0
    repair: float = 0.0
    stages: int = 1
    standby: float = 0.0
    chance: float = 0.0

    def __str__(self):
        law = f"erlang({self.stages}, {self.rate})"
        if self.stages == 1:
            law = f"exponential({self.rate})"
        if self.repair:
            law = f"repairable({self.rate}, repair_rate = {self.repair})"
        return f"{self.chance or law}" + f" standby exponential({self.standby})" * bool(
            self.standby
        )


def written(formula):
    """A formula is a name, `V is State`, or a tuple of an operator (or a count) and inputs."""
    if isinstance(formula, str):
        return formula if " " not in formula else f"({formula})"
    kind, inputs = formula[0], ", ".join(map(written, formula[1:]))
    return f"({kind} of ({inputs}))" if isinstance(kind, int) else f"({kind}({inputs}))"


def names_in(formula):
    return [formula] if isinstance(formula, str) else [n for f in formula[1:] for n in names_in(f)]


@dataclass
class Plant:
    """`spares` maps a gate to its units. The Markov model, if there is one, is named V."""

    units: dict
    top: object
    spares: dict = field(default_factory=dict)
    crews: list = field(default_factory=list)
    valve: dict = field(default_factory=dict)

    def __str__(self):
        lines = [f"top T = {written(self.top)}"]
        lines += [f"event {name} = {unit}" for name, unit in self.units.items()]
        lines += [f"gate {g} = {written(('spare', *units))}" for g, units in self.spares.items()]
        lines += [f"crews {count} for ({', '.join(names)})" for count, names in self.crews]
        if self.valve:
            moves = [f"{a} -> {b} : {rate}" for (a, b), rate in self.valve.items()]
            lines += ["markov V {", "start Ok", *moves, "failed Dead", "}"]
        return "\n".join(lines)

    def holds(self, formula, state):
        if isinstance(formula, tuple):
            kind, count = formula[0], sum(self.holds(f, state) for f in formula[1:])
            if kind in ("not", "xor"):
                return count == 0 if kind == "not" else count % 2 == 1
            return count >= {"and": len(formula) - 1, "or": 1}.get(kind, kind)
        if formula in self.spares:
            return all(self.holds(unit, state) for unit in self.spares[formula])
        if formula in self.units:
            return state[formula] == self.units[formula].stages
        return state["V"] == ("Dead" if formula == "V" else formula.split()[-1])

    def _waiting(self, state):
        for units in self.spares.values():
            running = next((unit for unit in units if not self.holds(unit, state)), None)
            yield from (name for unit in units[1:] if unit != running for name in names_in(unit))

    def _moves(self, state):
        waiting = set(self._waiting(state))
        queued = [n for count, all_ in self.crews for n in [n for n in all_ if state[n]][count:]]
        for name, unit in self.units.items():
            if state[name] == unit.stages:
                yield name, 0, 0.0 if name in queued else unit.repair
            elif name in waiting:
                yield name, unit.stages, unit.standby
            else:
                yield name, state[name] + 1, unit.rate
        yield from (("V", b, rate) for (a, b), rate in self.valve.items() if a == state["V"])

    @cached_property
    def states(self):
        ranges = [range(unit.stages + 1) for unit in self.units.values()]
        ranges.append(VALVE_STATES if self.valve else ["Ok"])
        return [dict(zip([*self.units, "V"], values)) for values in product(*ranges)]

    @cached_property
    def rates(self):
        number = {tuple(state.values()): i for i, state in enumerate(self.states)}
        rates = np.zeros((len(number), len(number)))
        for i, state in enumerate(self.states):
            for name, value, rate in self._moves(state):
                rates[i, number[tuple((state | {name: value}).values())]] += rate
        return rates

    @cached_property
    def start(self):
        found = np.ones(1)
        for unit in self.units.values():
            found = np.kron(found, [1 - unit.chance, *[0] * (unit.stages - 1), unit.chance])
        return np.kron(found, [1, 0, 0] if self.valve else [1])

    def where(self, formula):
        return np.array([self.holds(formula, state) for state in self.states])

    @cached_property
    def down(self):
        return self.where(self.top)

    def _generator(self, stops):
        rates = self.rates * ~self.down[:, None] if stops else self.rates
        return rates - np.diag(rates.sum(axis=1))

    def at(self, t, stops=False):
        """Each state's probability. With `stops`, nothing moves once the top holds."""
        return self.start @ expm(self._generator(stops) * t)

    def flow(self, weights):
        return (weights * ~self.down) @ self.rates @ self.down

    def time_spent(self, t, stops=False):
        """The mean time spent in each state up to t."""
        size = len(self.start)
        block = np.vstack([self._generator(stops), self.start])
        return expm(np.column_stack([block, np.zeros(size + 1)]) * t)[-1, :size]

    def limit(self, stops=False):
        step = expm(self._generator(stops))
        for _ in range(40):
            step = step @ step
            step /= step.sum(axis=1, keepdims=True)
        return self.start @ step

    def mttf(self):
        if self.limit(stops=True) @ ~self.down > 1e-12:
            return np.inf
        up = ~self.down & (self.time_spent(5.0, stops=True) > 1e-14)
        return np.linalg.solve(-self._generator(True)[up][:, up].T, self.start[up]).sum()


def _random_unit(rng, repair_share):
    kind, rate = rng.random(), rng.choice(RATES)
    if rng.random() < repair_share:
        return Unit(rate, repair=rng.choice((1.5, 4.0)))
    return Unit(chance=0.2) if kind < 0.2 else Unit(rate, stages=2 if kind < 0.45 else 1)


def _random_formula(rng, names, depth, negates):
    if depth == 0 or len(names) < 2:
        return rng.choice(names)
    inputs = rng.sample(names, rng.randint(2, min(4, len(names))))
    if depth > 1:
        for place in rng.sample(range(len(inputs)), 2):
            inputs[place] = _random_formula(rng, names, depth - 1, negates)
    inputs = [("not", f) if negates and rng.random() < 0.25 else f for f in dict.fromkeys(inputs)]
    kinds = ["and", "or", min(2, len(inputs)), *["xor"] * (negates and len(inputs) == 2)]
    return (rng.choice(kinds), *inputs)


def random_plant(seed):
    """Neighbours are often alike, so that they get lumped."""
    rng = random.Random(seed)
    repair_share, units = rng.choice((0, 0.5, 0.8, 1)), []
    for _ in range(rng.randint(3, 5)):
        is_like = units and rng.random() < 0.55
        units.append(units[-1] if is_like else _random_unit(rng, repair_share))
    units = dict(zip("ABCDE", units))
    spares, free, seen = {}, list(units), []
    while len(free) > 1 and rng.random() < 0.6:
        size, warmth = rng.randint(2, len(free)), rng.choice((0, 0.25, 1))
        group, free = free[:size], free[size:]
        for name in group[1:]:
            units[name] = Unit(**vars(units[name]) | {"standby": warmth * units[name].rate})
        spares[f"S{len(spares)}"] = group
        seen += [name for name in group if rng.random() < 0.25]
    repaired, crews = [name for name, unit in units.items() if unit.repair], []
    if len(repaired) > 1 and rng.random() < 0.6:
        members = rng.sample(repaired, rng.randint(2, len(repaired)))
        crews.append((rng.choice((1, 1, 2)), sorted(members) if rng.random() < 0.6 else members))
    valve = rng.choice(VALVES) if len(units) < 5 and rng.random() < 0.4 else {}
    seen += rng.sample(["V", "V is Worn", "V is Ok"], rng.randint(1, 2)) if valve else []
    top = _random_formula(rng, [*spares, *free, *seen], rng.randint(1, 2), rng.random() < 0.3)
    return Plant(units, top, spares, crews, valve)
