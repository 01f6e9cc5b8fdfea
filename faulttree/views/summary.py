"""All that `faulttree analyze` computes, and the forms in which it can be written."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from faulttree import budget, files
from faulttree.analysis.minimal_sets import check_filters
from faulttree.analysis.questions.simulation import precision_of
from faulttree.analysis.questions.uncertainty import check_sampling
from faulttree.analysis.report import Report, make_report
from faulttree.analysis.section import Request
from faulttree.analysis.subjects import Subject
from faulttree.bdd import engines
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import checked
from faulttree.document.blocks import Block, Paragraph
from faulttree.errors import Diagnostic, ModelError, NotDefinedError
from faulttree.model.model import Model
from faulttree.numerics.arrays import Array
from faulttree.text import choose_from, listed
from faulttree.views import options
from faulttree.views.data import csv_format, json_format
from faulttree.views.options import Names, Time
from faulttree.views.text import terminal
from faulttree.views.text.report import document

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from faulttree.analysis.event_trees.sequences import SequenceResult
    from faulttree.analysis.studies.axes import Varied
    from faulttree.views.page.html import Page
    from faulttree.views.study import Study

FORMATS = ("text", "json", "csv", "html")
PLOT_KINDS = ("png", "svg", "pdf")


class Summary:
    """Made by `summarize`. `str` gives the text report."""

    def __init__(self, report: Report, study: "Study | None" = None) -> None:
        self._report, self._study = report, study

    def __str__(self) -> str:
        return self.render()

    @property
    def requirements_met(self) -> bool:
        """By the model's own values; or after `solve`, by some value in the range."""
        return not self._missed()

    def swept(self, key: str) -> Array:
        """A column of the sweep's CSV, such as `safety.pfd`, with an axis for each swept name."""
        if self._study is None:
            raise NotDefinedError("nothing was swept", None, "give summarize a sweep")
        return self._study.array(key)

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds, with infinity as a float."""
        data: dict[str, Any] = json_format.plain(self._json())
        return data

    def render(self, format: str = "text") -> str:
        """As `text`, `json`, `csv`, or `html` for the one-page report."""
        return "".join(self._pieces(format))

    def save(self, path: files.PathLike, format: str | None = None) -> None:
        """The format goes by the file's suffix, unless it is given."""
        files.write(path, self._pieces(format or format_of(path)))

    def plot(self, path: files.PathLike) -> None:
        """Saves the curves and the importance as a `.png`, `.svg` or `.pdf`."""
        from faulttree.views.plots.sheet import plot

        kind = files.kind_of(path, PLOT_KINDS, "a plot")
        with budget.within(budget.Limits()):
            files.write(
                path, [plot(self._report, kind, self._study.panels() if self._study else None)]
            )

    def _repr_html_(self) -> str:
        from faulttree.views.page import html

        return html.fragment(document(self._report, self._study_blocks()))

    def _page(self) -> "Page":
        from faulttree.views.page.html import Page

        panels = self._study.panels() if self._study else None
        return Page(self._report, self._study_blocks(), panels)

    def _study_blocks(self) -> list[Block]:
        if self._study is None:
            return []
        # After a sweep the exit status goes by the model's own values, so say why it is 1.
        missed = self._missed() if self._study.unsolved() is None else []
        notes = (f"with the model's own values, {found.message}" for found in missed)
        return [*self._study.blocks(), *(Paragraph(note, is_note=True) for note in notes)]

    def _json(self) -> dict[str, Any]:
        whole = json_format.report(self._report)
        if self._study:
            self._study.add_keys(whole)
        return whole

    def _notes(self) -> list[Diagnostic]:
        if self._study:
            return [Diagnostic(note, severity="note") for note in self._study.notes()]
        return [
            Diagnostic(f"{result.get('top', 'sequences')}: {note}", severity="note")
            for result in self._report.parts
            for note in result["notes"]
        ]

    def _missed(self) -> list[Diagnostic]:
        if self._study and (unsolved := self._study.unsolved()) is not None:
            return unsolved
        verdicts = (found for result in self._report.parts for found in result["requirements"])
        missed = dict.fromkeys(found["text"] for found in verdicts if not found["met"])
        return [Diagnostic(f"the requirement {text} is not met") for text in missed]

    def _rows(self) -> Iterator[Sequence[Any]]:
        """The one table that CSV holds, with its header first."""
        return self._study.rows() if self._study else csv_format.rows(self._report)

    def _pieces(self, format: str, styled: bool = False) -> Iterator[str]:
        if format == "json":
            yield from json_format.pieces(self._json())
            yield "\n"
        elif format == "csv":
            yield from map(csv_format.line, self._rows())
        elif format == "html":
            with budget.within(budget.Limits()):
                page = self._page().whole()
            yield page
        elif format == "text":
            blocks = document(self._report, self._study_blocks())
            yield from (f"{line}\n" for line in terminal.lines(blocks, styled))
        else:
            raise ModelError(
                f"there is no format named {format}", None, choose_from(format, FORMATS)
            )


class Sequences(Summary):
    """Made by `sequences`. Frequencies are per unit of the model, or None if one is lacking."""

    def __repr__(self) -> str:
        return f"<Sequences after {listed(list(self.initiators))}>"

    @property
    def initiators(self) -> "dict[str, dict[str, SequenceResult]]":
        """By initiator and name: the `probability` given it, `frequency` and `end_state`."""
        from faulttree.analysis.event_trees.sequences import SequenceResult

        return {
            initiator: {
                name: SequenceResult(row["probability"], row["frequency"], row["end_state"])
                for name, row in known["sequences"].items()
            }
            for initiator, known in self.to_dict()["initiators"].items()
        }

    @property
    def end_states(self) -> dict[str, float | None]:
        """The frequency of each, added up over the initiators."""
        return {name: row["frequency"] for name, row in self.to_dict()["end_states"].items()}


def sequences(
    model: Model,
    *,
    time: Time = None,
    time_limit: float = budget.DEFAULT_SECONDS,
    memory_limit: float | None = None,
    engine: str | None = None,
) -> Sequences:
    """Every sequence and end state of the model's event trees, exactly."""
    limits: dict[str, Any] = {"time_limit": time_limit, "memory_limit": memory_limit}
    summary = summarize(model, time=time, show="sequences", engine=engine, **limits)
    each = summary.to_dict()["initiators"].values()
    if not all(row["exact"] for known in each for row in known["sequences"].values()):
        message = "some sequences are known only within bounds"
        raise NotDefinedError(message, None, 'summarize(model, show="sequences") gives those')
    return Sequences(summary._report)


def default_summary(top: Subject) -> Summary:
    request = Request(top.system.mission)
    return Summary(make_report(top.system, [top.written_name], request, top.compiler))


def format_of(path: files.PathLike | None) -> str:
    suffix = str(path).rpartition(".")[2].lower()
    if suffix in ("pdf", "png", "svg", "dot", "xlsx"):
        fix = "use .txt, .json or .csv; pictures come from draw and --plot"
        raise ModelError(f"the results cannot be written as .{suffix}", None, fix)
    return suffix if suffix in FORMATS else "text"


def check_options(request: Mapping[str, Any]) -> None:
    """Raises for those arguments of `summarize` that would be wrong for any model."""
    options.sections_of(request.get("show"))
    options.row_limit(request.get("limit"))
    check_filters(request.get("max_order"), request.get("cutoff"))
    check_sampling(request.get("samples"), request.get("seed"))
    precision_of(request.get("precision"))


def summarize(
    model: Model,
    top: Names = None,
    *,
    time: Time = None,
    times: ArrayLike | str | None = None,
    show: Names = None,
    limit: int | str | None = 10,
    max_order: int | None = None,
    cutoff: float | None = None,
    samples: int | None = None,
    seed: int | None = None,
    precision: float | str | None = None,
    brief: bool = False,
    sweep: "Varied" = None,
    solve: "Varied" = None,
    time_limit: float = budget.DEFAULT_SECONDS,
    memory_limit: float | None = None,
    engine: str | None = None,
    executor: "Executor | None" = None,
) -> Summary:
    """Analyses each top event, or those named. The arguments are the options of `analyze`.

    `brief` leaves cut sets and importance out of the default report, where there are data.
    An `executor` shares out samples, the points of a sweep and simulation runs.
    """
    system, sections = checked(model), options.sections_of(show)
    curve, moment = options.times_of(system, times), options.time_of(system, time)
    check_filters(max_order, cutoff)
    check_sampling(samples, seed)
    request = Request(
        time=float(curve[-1]) if moment is None and curve is not None else moment,
        times=curve,
        show=tuple(name for name in sections if name != "all"),
        show_all="all" in sections,
        limit=options.row_limit(limit),
        max_order=max_order,
        cutoff=cutoff,
        samples=samples,
        seed=seed,
        is_brief=brief,
        precision=precision_of(precision),
    )
    if precision is not None and not request.simulates:
        raise ModelError("--precision is only for a simulation", None, "add --show simulation")
    engines.check(engine)
    with budget.within(
        budget.Limits(time_limit, memory_limit, engine, executor=executor), system.footprint
    ):
        if sweep or solve:
            from faulttree.views.study import run

            return Summary(*run(model, options.names_of(top), request, time, sweep, solve))
        return Summary(make_report(system, options.names_of(top), request, Compiler()))
