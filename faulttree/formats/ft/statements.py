"""Adds each statement of the grammar to a fragment."""

from lark import Token

from faulttree.errors import ModelError, Place
from faulttree.formats.fragment import Fragment
from faulttree.formats.ft.terms import Parts, TermBuilder
from faulttree.model import units
from faulttree.model.definitions import Event, Gate, House, Parameter
from faulttree.model.expressions import Name, place_of
from faulttree.model.statements import CommonCause, Crews, Requirement, Restriction, Trigger

_GROUP_OPTIONS = {"staggered": ("true", "false"), "split": ("probability", "hazard")}


class StatementBuilder(TermBuilder):
    fragment: Fragment

    def _once(self, statement: str, value: object, place: Place | None) -> None:
        if getattr(self.fragment, statement) is not None:
            raise ModelError(f"this file states its {statement} twice", place, "remove one")
        setattr(self.fragment, statement, value)

    def title(self, parts: Parts) -> None:
        self._once("title", self._string(parts[0]), self._place(parts[0]))

    def unit(self, parts: Parts) -> None:
        self._once("unit", units.life_unit(self._name(parts[0])), self._place(parts[0]))

    def mission(self, parts: Parts) -> None:
        self._once("mission", parts[0], place_of(parts[0]))

    def include(self, parts: Parts) -> None:
        self.fragment.includes.append(Name(self._string(parts[0]), self._place(parts[0])))

    def gate(self, parts: Parts) -> None:
        name, label = self._name(parts[0]), self._string(parts[1])
        self.fragment.definitions.append(Gate(str(name), parts[2], label, place=name.place))

    def top_gate(self, parts: Parts) -> None:
        self.gate(parts)
        self.fragment.tops.append(self._name(parts[0]))

    def top_marks(self, parts: Parts) -> None:
        self.fragment.tops += parts[0]

    def law(self, parts: Parts) -> Parts:
        return parts

    def event(self, parts: Parts, undeveloped: bool = False) -> None:
        label, (law, standby) = self._string(parts[1]), parts[2] or [None, None]
        self.fragment.definitions += [
            Event(str(name), law, label, standby=standby, undeveloped=undeveloped, place=name.place)
            for name in parts[0]
        ]

    def undeveloped(self, parts: Parts) -> None:
        self.event(parts, undeveloped=True)

    def house(self, parts: Parts) -> None:
        names, label, word = parts
        self.fragment.definitions += [
            House(str(name), self._truth(word), self._string(label), place=name.place)
            for name in names
        ]

    def _truth(self, word: Token) -> bool:
        if word.lower() not in ("true", "false"):
            raise ModelError("a house event is true or false", self._place(word))
        return word.lower() == "true"

    def parameter(self, parts: Parts) -> None:
        name, label = self._name(parts[0]), self._string(parts[1])
        if parts[0][0] != "`" and units.unit_named(name):
            message = f"{name} is the name of a unit, so no parameter may take it"
            raise ModelError(message, name.place, "choose another name")
        if parts[0][0] != "`" and "-" in name:
            message = "a parameter's name cannot hold -, which would read as a minus"
            raise ModelError(message, name.place, f"write {name.replace('-', '_')}")
        self.fragment.definitions.append(Parameter(str(name), parts[2], label, place=name.place))

    def requirement(self, parts: Parts) -> None:
        first, inner, mark, bound = parts
        measure, name = (first.lower(), inner) if inner else ("probability", first)
        relation = {"≤": "<=", "≥": ">="}.get(mark, str(mark))
        found = Requirement(self._name(name), relation, bound, measure, place=self._place(first))
        self.fragment.requirements.append(found)

    def crews(self, parts: Parts) -> None:
        count = self._whole(parts[0], "the number of crews")
        self.fragment.dependencies.append(
            Crews(count, tuple(parts[1]), place=self._place(parts[0]))
        )

    def trigger(self, parts: Parts) -> None:
        name, dependents = self._name(parts[0]), tuple(parts[2])
        self._check_arrow(parts[1])
        self.fragment.dependencies.append(Trigger(name, dependents, parts[3], place=name.place))

    def _check_arrow(self, arrow: Token) -> None:
        if arrow != "->":
            raise ModelError("this goes one way only", self._place(arrow), "write ->")

    def restriction(self, parts: Parts) -> None:
        found = Restriction(parts[0].lower(), tuple(parts[1]), place=self._place(parts[0]))
        self.fragment.dependencies.append(found)

    def common_cause(self, parts: Parts) -> None:
        name, label, call = self._name(parts[0]), self._string(parts[1]), parts[2]
        chosen = {key: str(value).lower() for key, value in call.named.items() if key != "detected"}
        for key, word in chosen.items():
            if word not in _GROUP_OPTIONS.get(key, ()):
                fix = "give the factors by position, then staggered, split or detected by name"
                raise ModelError(f"a group has no such option as this {key}", call.place, fix)
        group = CommonCause(
            str(name),
            call.function,
            call.arguments,
            parts[3],
            label,
            staggered=chosen.get("staggered") == "true",
            splits_probability=chosen.get("split") == "probability",
            detected=call.named.get("detected"),
            place=name.place,
        )
        self.fragment.dependencies.append(group)
