"""Reads, checks and analyses one file on a worker, and keeps only plain data of the results."""

import contextvars
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from faulttree import budget
from faulttree.analysis.report import Report
from faulttree.analysis.section import Result
from faulttree.analysis.what_if import Setting, what_if
from faulttree.document.numbers import between, per_year
from faulttree.errors import Diagnostic, LimitError, ModelError
from faulttree.formats.parcel import LackingError, Parcel
from faulttree.model.model import Model
from faulttree.text import counted
from faulttree.views import options
from faulttree.views.data import csv_format
from faulttree.views.summary import Summary, summarize

Row = dict[str, Any]
MET, NOT_MET, WRONG, NO_ANSWER = range(4)


class Told(NamedTuple):
    """A diagnostic as text, which spares it the file that it quotes."""

    severity: str
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass
class FileResult:
    """`report` is its JSON, `table` its CSV rows, and `overview` its lines in the text."""

    status: int
    told: list[Told]  # warnings and errors
    report: Row
    table: list[Row] = field(default_factory=list)
    overview: list[Row] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)  # each with its top, if need be
    missed: list[str] = field(default_factory=list)  # says which requirements are not met
    brief_error: str = ""


def notes_of(file: str, found: FileResult) -> list[tuple[str, str]]:
    """Each with the words for what it is about."""
    return [(f"{file} ({top})" if top else file, note) for top, note in found.notes]


def failure(file: str, error: Exception, warnings: tuple[Diagnostic, ...] = ()) -> FileResult:
    if isinstance(error, ModelError):
        errors, status, warnings = error.errors, WRONG, warnings or error.warnings
    else:
        errors, status = (Diagnostic(str(error), severity="error"),), NO_ANSWER
    told = [_told(file, found) for found in (*errors, *warnings)]
    text = "\n".join(map(str, told[: len(errors)]))
    return FileResult(status, told, {"error": text}, brief_error=errors[0].message)


def _told(file: str, found: Diagnostic) -> Told:
    """Among many files, each message must name its own."""
    is_named = found.place and found.place.file in (file, "<stdin>")
    return Told(found.severity, str(found) if is_named else f"{file}: {found}")


@dataclass(frozen=True)
class OneFile:
    """`request` holds the arguments of `summarize`. `table_only` computes just what CSV shows."""

    request: Mapping[str, Any]
    changes: Mapping[str, Setting]
    table_only: bool

    def __call__(self, parcel: Parcel) -> FileResult | LackingError:
        warnings: tuple[Diagnostic, ...] = ()
        try:
            model = parcel.load()
            warnings = model.warnings
            summary = self._summary(what_if(model, self.changes) if self.changes else model)
            # The analysis may have spent all its time, and long lists are made only now.
            found = contextvars.Context().run(self._result, summary, budget.limits())
        except LackingError as lacking:
            return lacking
        except MemoryError:
            return failure(parcel.path, budget.out_of_memory(), warnings)
        except (ModelError, LimitError) as error:
            return failure(parcel.path, error, warnings)
        except Exception as error:  # a fault of ours must not cost the other files their results
            fault = LimitError(f"faulttree itself failed: {error!r}; analyze this file alone")
            return failure(parcel.path, fault, warnings)
        found.told = [_told(parcel.path, warning) for warning in warnings]
        return found

    def _summary(self, model: Model) -> Summary:
        request = dict(self.request)
        if self.table_only:
            request["show"] = csv_format.sections_for(model, request)
        return summarize(model, **request)

    def _result(self, summary: Summary, limits: budget.Limits) -> FileResult:
        report, is_study = summary._report, is_study_in(self.request)
        sections = options.sections_of(self.request.get("show"))
        with budget.within(limits):
            found = FileResult(MET if summary.requirements_met else NOT_MET, [], summary.to_dict())
            if is_study or csv_format.is_one_table(sections):
                header, *rows = summary._rows()
                unit = {"unit": report.system.unit}
                found.table = [unit | dict(zip(header, row)) for row in rows]
        found.overview = list(_overview(report))
        if is_study:
            found.notes = [("", note.message) for note in summary._notes()]
        else:
            tops = [part.get("top", "") * (len(report.parts) > 1) for part in report.parts]
            found.notes = [(t, n) for t, part in zip(tops, report.parts) for n in part["notes"]]
        found.missed = [missed.message for missed in summary._missed()]
        return found


def is_study_in(request: Mapping[str, Any]) -> bool:
    return bool(request.get("sweep") or request.get("solve"))


def _overview(report: Report) -> Iterator[Row]:
    unit = report.system.unit
    if report.sequences is not None and report.sequences["_is_shown"]:
        time = report.request.time if report.system.has_timed_headings else None
        for row in _outcomes(report.sequences, report.request.limit):
            yield row | {"unit": unit, "time": time}
    for result in report.results:
        row = {key: result.get(key) for key in ("probability", "mttf")}
        row.update(name=result["top"], unit=unit, remark=_remark(result))
        if result.get("_is_timed") or result.get("simulation"):
            row["time"] = result["time"]
        if report.system.is_outcome(result["top"]):
            row["frequency"] = _yearly(result.get("frequency"), unit)
            row["time"] = result["time"] if result["_top"].is_timed else None
        row["pfd"] = (result.get("safety") or {}).get("pfd")
        row["long_run"] = (result.get("availability") or {}).get("unavailability")
        row["cut_sets"] = (result.get("cut_sets") or {}).get("count")
        yield row | {key: result.get(key) for key in ("uncertainty", "simulation")}


def _outcomes(result: Result, limit: int | None) -> Iterator[Row]:
    """The end states; or, if they have no frequencies, the likeliest sequences."""
    rows = [{"name": name, **row} for name, row in result["end_states"].items()]
    has_end_states = any(row["frequency"] is not None for row in rows)
    if not has_end_states:
        rows = [
            {"name": f"{initiator}: {name}", **row}
            for initiator, known in result["initiators"].items()
            for name, row in known["sequences"].items()
        ]
    rows.sort(key=lambda row: (-(row["frequency"] or 0), -(row.get("probability") or 0)))
    shown = rows if has_end_states else rows[:limit]
    for row in shown:
        figures = {key: row.get(key) for key in ("name", "probability")}
        yield figures | {
            "frequency": _yearly(row["frequency"], result.unit),
            "remark": _remark(row),
        }
    if more := len(rows) - len(shown):
        yield {"name": "…", "remark": f"{counted(more, 'more sequence')}; see --show sequences"}


def _yearly(frequency: float | None, unit: str) -> float | None:
    return frequency and frequency * per_year(unit)[0]


def _remark(row: Mapping[str, Any]) -> str:
    remarks = ["NOT MET"] * any(not found["met"] for found in row.get("requirements", ()))
    if not row["exact"] and (row.get("probability") or row.get("frequency")):
        bounds = row.get("bounds") or {}
        is_known = bounds.get("upper") is not None
        remarks.append(f"{between(**bounds) if is_known else 'an upper bound'}, not exact")
    return "; ".join(remarks)
