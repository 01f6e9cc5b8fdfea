"""Reads events from the rows of a CSV file or a worksheet: a name, a label and a law a row."""

from collections.abc import Sequence
from functools import partial

from faulttree.errors import Findings, Place, Source
from faulttree.formats.tables.cells import Row, cell_error, column_letters
from faulttree.formats.tables.header import Header
from faulttree.formats.tables.values import Values
from faulttree.model.definitions import Event
from faulttree.model.expressions import Call, Expression, Number, placed, subexpressions
from faulttree.text import listed

# The columns that make each law.
_LAWS = {
    frozenset({failure, *more}): law
    for failure in ("rate", "mttf")
    for law, more in (
        ("exponential", ()),
        ("repairable", ("mttr",)),
        ("repairable", ("repair_rate",)),
    )
} | {frozenset({"shape", "scale", *more}): "weibull" for more in ((), ["mttr"], ["repair_rate"])}
_OF_TESTS = {"interval", "first", "mttr", "coverage", "overhaul"}
_OF_CHANNELS = {"du", "dd", "dc", "mrt"}


def _wearing_with_repair(values: dict[str, Expression]) -> Call:
    named: dict[str, Expression] = {
        "life": Call("weibull", (), {key: values[key] for key in ("shape", "scale")})
    }
    if "mttr" in values:
        return Call("repairable", (), named | {"mttr": values["mttr"]})
    repair = Call("exponential", (), {"rate": values["repair_rate"]})
    return Call("repairable", (), named | {"repair": repair})


class Sheet:
    """`rows` start with the header. `by_commas` says that commas separate the cells."""

    def __init__(
        self, source: Source, rows: Sequence[Row], by_commas: bool, findings: Findings
    ) -> None:
        self._source, self._findings = source, findings
        self._error = partial(cell_error, source)
        self._header = Header(source, rows, findings)
        self._values = Values(source, self._header, by_commas)
        self._notes: set[str] = set()
        self._indexes = {column.meaning: index for index, column in self._header.columns.items()}

    def events(self) -> list[Event]:
        found, struck, hidden = list[Event](), list[Row](), list[Row]()
        for row in self._header.body:
            if row.at(self._indexes["name"]).is_struck:
                struck.append(row)
                continue
            hidden += [row] * row.is_hidden
            with self._findings.collecting():
                found += self._event(row)
        self._warn_of_rows(struck, "struck-out rows are left out", "delete them")
        fix = "unhide them; or, to leave them out, strike them out or delete them"
        self._warn_of_rows(hidden, "hidden or filtered rows are read all the same", fix)
        self._warn_of_hidden_columns()
        for note in sorted(self._notes):
            self._findings.note(note, Place(self._source, self._header.row.line))
        return found

    def _warn_of_rows(self, rows: list[Row], what: str, fix: str) -> None:
        if rows:
            names = [f"{row.number} ({row.at(self._indexes['name']).text})" for row in rows]
            message = f"{what}: {listed(names)}{rows[0].of_sheet}"
            self._findings.warn(message, Place(self._source, rows[0].line), fix)

    def _warn_of_hidden_columns(self) -> None:
        row, used = self._header.row, {*self._header.columns, *self._header.unit_columns.values()}
        hidden = [i for i in sorted(used) if row.at(i).is_hidden]
        if names := [f"{column_letters(i)} ({row.at(i).text})" for i in hidden]:
            message = f"hidden columns are read all the same: {listed(names)}{row.of_sheet}"
            self._findings.warn(message, Place(self._source, row.line), "unhide or delete them")

    def _event(self, row: Row) -> list[Event]:
        for index in range(self._header.width, len(row.cells)):
            if row.cells[index].text:
                fix = (
                    "give it a header; or, if a comma split a number or a label, put that in quotes"
                )
                raise self._error(row, index, "this lies beyond the last column", fix)
        given = dict(self._indexes)
        name, label = (
            row.at(given.pop(key)).text if key in given else "" for key in ("name", "label")
        )
        given = {key: index for key, index in given.items() if not row.at(index).is_blank}
        if not name and given:
            raise self._error(row, min(given.values()), "this row has data but no name")
        if name[:1] == "'" and name[1:2] in "=+-@":
            name = name[1:]
        place, law = Place(self._source, row.line), self._law(row, given)
        law = None if law is None else placed(law, place)
        return [Event(name, law, label, place=place)] if name else []

    def _law(self, row: Row, given: dict[str, int]) -> Expression | None:
        if given.keys() >= {"du", "dd"} and (spare := given.keys() & {"dc", "rate", "mttf"}):
            message = f"where a row has λDU and λDD, its {listed(sorted(spare))} is not used"
            self._notes.add(message)
            given = {key: index for key, index in given.items() if key not in spare}
        values = {key: self._values.read(row, index) for key, index in given.items()}
        factor = values.pop("ef", None)
        law = _LAWS.get(frozenset(values)) or self._proof_tested(row, given, values)
        if values and law is None and list(values) not in (["law"], ["probability"]):
            fix = (
                "give a probability; a rate or mttf, perhaps with mttr or test interval; "
                "λDU with a test interval; shape and scale, perhaps with mttr; or a law"
            )
            message = f"no law is made of just {listed(list(values))}"
            raise self._error(row, max(given.values()), message, fix)
        if "mttf" in values and (law in ("tested", "channel") or factor is not None):
            values["rate"] = Call("/", [Number(1.0), values.pop("mttf")])
        if factor is not None:
            self._spread(row, values, factor)
        if law == "weibull" and len(values) > 2:
            return _wearing_with_repair(values)
        return Call(law, (), values) if law else next(iter(values.values()), None)

    def _proof_tested(
        self, row: Row, given: dict[str, int], values: dict[str, Expression]
    ) -> str | None:
        """The law of a row with proof tests, if it is one. Renames `values` to suit that law."""
        keys = set(values)
        rates = keys - _OF_TESTS - {"mrt"}
        if not keys & _OF_CHANNELS:
            return "tested" if "interval" in keys and rates in ({"rate"}, {"mttf"}) else None
        place = max(given.values())
        if rates not in ({"du"}, {"du", "dd"}, {"rate", "dc"}, {"mttf", "dc"}):
            message = (
                f"no channel is made of {listed([key for key in values if key not in _OF_TESTS])}"
            )
            fix = "give λDU and λDD, or else the dangerous failure rate and DC"
            raise self._error(row, given.get("dc", place), message, fix)
        if "interval" not in keys:
            fix = "give it in a column headed Proof test interval"
            raise self._error(row, place, "this channel lacks its test interval", fix)
        if "mttr" in keys:
            return "channel"
        if rates != {"du"}:
            fix = "give it in a column headed MTTR"
            raise self._error(
                row, place, "this channel lacks the time to repair what is detected", fix
            )
        values["rate"] = values.pop("du")
        if "mrt" in keys:
            values["mttr"] = values.pop("mrt")
        return "tested"

    def _spread(self, row: Row, values: dict[str, Expression], factor: Expression) -> None:
        """Makes the row's probability or rate the mean of a lognormal with this error factor."""
        key = next((key for key in ("probability", "rate") if key in values), None)
        if key is None:
            message = "this error factor is ignored: its row has no probability, rate or MTTF"
            self._findings.warn(message, Place(self._source, row.line))
            return
        is_zero = any(isinstance(p, Number) and not p.value for p in subexpressions(values[key]))
        if factor != Number(1.0) and not is_zero:  # either leaves no spread
            values[key] = Call("~", [Call("lognormal", (), {"mean": values[key], "ef": factor})])
