"""Random small dynamic trees, and a simulation of them that shares no code with the product."""

import random
from functools import cache


class DynamicTree:
    """Events have a working and a waiting rate. Gates are listed after their inputs."""

    def __init__(self, seed):
        self._rng = rng = random.Random(seed)
        self.rates, self.gates, self.triggers, self.rules, self.waits_with = {}, {}, [], [], {}
        loose = [self._event() for _ in range(rng.randint(1, 2))]
        spares = [self._unit(waits=True) for _ in range(rng.randint(1, 2))]
        for _ in range(rng.randint(1, 2)):
            loose.append(self._gate("spare", [self._unit(), *rng.sample(spares, len(spares))]))
        while len(loose) > 1:
            rng.shuffle(loose)
            inputs = [loose.pop(), loose.pop(), *rng.sample(list(self.rates), rng.randint(0, 1))]
            kind = rng.choice(["and", "or", "or", "pand", "por"])
            loose.append(self._gate(kind, list(dict.fromkeys(inputs))))
        self.top = loose[0]
        for _ in range(rng.randint(0, 2)):
            trigger, *dependents = rng.sample(list(self.rates), 3)
            self.triggers.append((trigger, dependents[: rng.randint(1, 2)], rng.choice([1, 0.4])))
        if rng.random() < 0.5:
            self.rules.append((rng.choice(["seq", "mutex"]), rng.sample(list(self.rates), 2)))
        self._step = cache(self._step)

    def _event(self, waits=False):
        name, rate = f"E{len(self.rates)}", self._rng.choice([0.8, 0.8, 1.5])
        self.rates[name] = rate, rate * self._rng.choice([0, 0.5]) * waits
        return name

    def _gate(self, kind, inputs):
        self.gates[name := f"G{len(self.gates)}"] = kind, inputs
        return name

    def _unit(self, waits=False):
        events = [self._event(waits) for _ in range(self._rng.choice([1, 1, 2]))]
        unit = self._gate(self._rng.choice(["and", "or"]), events) if events[1:] else events[0]
        self.waits_with.update(dict.fromkeys(events if waits else (), unit))
        return unit

    def __str__(self):
        lines = [f"top {self.top}"]
        lines += [f"gate {n} = {kind}({', '.join(of)})" for n, (kind, of) in self.gates.items()]
        for name, (rate, idle) in self.rates.items():
            standby = f" standby exponential({idle})" * (idle > 0)
            lines.append(f"event {name} = exponential({rate}){standby}")
        for trigger, dependents, chance in self.triggers:
            lines.append(f"fdep {trigger} -> ({', '.join(dependents)})" + " : 0.4" * (chance < 1))
        return "\n".join(lines + [f"{kind} ({', '.join(names)})" for kind, names in self.rules])

    def _step(self, state, event):
        """What has failed, what never can, and who has claimed what; None if a rule forbids it."""
        failed, spoilt, claims = {*state[0], event}, set(state[1]), dict(state[2])
        for kind, (first, second) in self.rules:
            if second in failed and (first in failed) == (kind == "mutex"):
                return None
        for name, (kind, inputs) in self.gates.items():
            down = [n in failed for n in inputs]
            if kind == "spare":
                if not any(claims.get(n) == name and n not in failed for n in inputs):
                    free = [n for n in inputs if n not in failed and n not in claims]
                    claims.update(dict.fromkeys(free[:1], name))
                    failed.update([] if free else [name])
                continue
            if kind == "pand" and down != sorted(down, reverse=True):
                spoilt.add(name)
            if kind == "por" and any(down) and not down[0]:
                spoilt.add(name)
            if (all if kind in ("and", "pand") else any)(down) and name not in spoilt:
                failed.add(name)
        return frozenset(failed), frozenset(spoilt), frozenset(claims.items())

    def _rate(self, state, event):
        if event in state[0] or not self._step(state, event):
            return 0
        unit = self.waits_with.get(event)
        return self.rates[event][unit is not None and all(unit != n for n, _ in state[2])]

    def share_failed(self, time, trials):
        """An open order is settled by chance."""
        rng, events, count = random.Random(0), list(self.rates), 0
        rates_in = cache(lambda state: [self._rate(state, event) for event in events])
        for _ in range(trials):
            state, now = self._step((frozenset(),) * 3, None), 0.0
            armed = [(t, n) for t, names, p in self.triggers if rng.random() < p for n in names]
            while self.top not in state[0]:
                due = [n for t, n in armed if t in state[0] and n not in state[0]]
                if due := [n for n in due if self._step(state, n)]:
                    state = self._step(state, rng.choice(due))
                    continue
                rates = rates_in(state)
                if not any(rates) or (now := now + rng.expovariate(sum(rates))) > time:
                    break
                state = self._step(state, rng.choices(events, rates)[0])
            count += self.top in state[0]
        return count / trials
