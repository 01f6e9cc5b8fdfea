"""Options and input and output that the commands share."""

import os
import re
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import TYPE_CHECKING, Any, TypeVar

import click

from faulttree import budget, files, limits
from faulttree.cli import process
from faulttree.errors import Diagnostic, ModelError
from faulttree.text import printable

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from faulttree.model.model import Model
    from faulttree.views.each.one_file import Told

NOT_MET, BAD_INPUT, LIMIT_REACHED = 1, 2, 3
_MOST_WARNINGS = 20
_QUIET_SECONDS = 1.0

Command = TypeVar("Command", bound=Callable[..., Any])

time_option = click.option(
    "-t", "--time", metavar="TIME", help="The time of analysis, such as 100 or 2years."
)
top_option = click.option(
    "--top", metavar="NAME", multiple=True, help="A gate, event or sequence as the top; repeatable."
)
output_option = click.option("-o", "--output", metavar="FILE", help="Write to this file.")


def models(command: Command) -> Command:
    paths = click.argument("paths", metavar="MODEL...", nargs=-1, required=True)
    settings = click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        help="What if: a parameter's value, an event's law, or true or false; repeatable.",
    )
    return paths(settings(command))


def format_option(*names: str) -> Callable[[Command], Command]:
    choice = click.Choice(names, case_sensitive=False)
    return click.option(
        "--format", "form", type=choice, help="Default: by the output's suffix, or text."
    )


def summary_options(rows: int, shares_work: bool = True) -> Callable[[Command], Command]:
    """The options of `analyze`, `report` and `serve` that say what to compute."""
    sections = (
        "probability, mttf, availability, states, gates, cut-sets, path-sets, importance, formula, "
        "safety, uncertainty, sequences, alignments, simulation"
    )
    options = [
        time_option,
        click.option("--times", metavar="LIST", help="A curve: 0,10,100 or start:stop:count."),
        top_option,
        click.option(
            "--show", metavar="A,B", multiple=True, help=f"Only these sections: {sections}; or all."
        ),
        click.option(
            "--limit",
            metavar="N",
            default=str(rows),
            help=f"Rows of sets and of importance, or all. Default: {rows}.",
        ),
        click.option(
            "--max-order", type=int, metavar="N", help="List only sets of up to N events."
        ),
        click.option(
            "--cutoff", type=float, metavar="P", help="List only sets at least this likely."
        ),
        click.option(
            "--samples",
            type=int,
            metavar="N",
            help="Trials for uncertainty (default: 10000), or runs for simulation.",
        ),
        click.option("--seed", type=int, metavar="N", help="For both of those. Default: 1."),
        click.option(
            "--precision",
            metavar="P%",
            help="Simulate until the 95% interval is this narrow to each side. Default: 2%.",
        ),
        click.option(
            "--sweep",
            metavar="NAME=LIST",
            multiple=True,
            help="The results at each value: 1,2,5 or start:stop:count[:log]. Two make a grid.",
        ),
        click.option(
            "--solve",
            metavar="NAME=LOW:HIGH",
            multiple=True,
            help="The value at which the requirements stop being met.",
        ),
        click.option(
            "--time-limit",
            type=float,
            default=budget.DEFAULT_SECONDS,
            metavar="SECONDS",
            help="Stop after this long. Default: 300.",
        ),
        click.option(
            "--memory-limit", type=float, metavar="GIB", help="Default: half the machine's memory."
        ),
        click.option(
            "--engine",
            type=click.Choice(["dd", "oxidd"], case_sensitive=False),
            help="The BDD library. Default: the fastest that is installed.",
        ),
    ]
    sharing = [
        click.option(
            "--jobs",
            type=click.IntRange(1, limits.JOBS),
            metavar="N",
            help="Share files, samples, sweeps and simulation among N processes.",
        ),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Share them among the workers of a Dask cluster."
        ),
    ]
    options += sharing if shares_work else []
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def read(
    paths: Sequence[str],
    settings: Sequence[str],
    outputs: Sequence[str | None] = (),
    warn_all: bool = False,
) -> "Model":
    """Loads the model and shows its warnings."""
    from faulttree.checking.system import checked
    from faulttree.formats.loading import load

    process.defer_numpy_extras()
    _check_no_split_value(paths)
    model = load(*paths)
    check_not_input(outputs, (os.path.realpath(source.name) for source in checked(model).sources))
    if warn_all:
        tell(model.warnings)
    else:
        warn(model.warnings, "faulttree check")
    return _with_settings(model, settings) if settings else model


def _check_no_split_value(paths: Sequence[str]) -> None:
    """The shell hands on the end of `--time 48 h` or `--set A = false` as if it were a file."""
    from faulttree.model.units import unit_after_number

    for path in paths:
        if (path.startswith("=") or unit_after_number(path)) and not os.path.exists(path):
            fix = "write an option's value with no space, as in --time 48h or --set A=false"
            raise ModelError("cannot find this file", files.place_of_file(path), fix)


def check_not_input(outputs: Sequence[str | None], real_paths: Iterable[str]) -> None:
    inputs = set(map(os.path.normcase, real_paths))
    for output in outputs:
        if output and output != "-" and os.path.normcase(os.path.realpath(output)) in inputs:
            place = files.place_of_file(output)
            raise ModelError("this file is an input, and would be lost", place, "name another")


def warn(warnings: "Sequence[Diagnostic | Told]", command: str) -> None:
    tell(warnings[:_MOST_WARNINGS])
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        click.echo(f"and {more:,} more warnings; `{printable(command)}` lists them all", err=True)


def check_not_set(settings: Sequence[str], request: Mapping[str, Any]) -> None:
    """A name that a study varies cannot be set as well."""
    for option in ("sweep", "solve"):
        if settings and request[option]:
            from faulttree.analysis.studies.axes import named

            for name in named(request[option], f"--{option}"):
                if name in changes_of(settings):
                    raise ModelError(f"{name} is in both --set and --{option}", None, "remove one")


def _with_settings(model: "Model", settings: Sequence[str]) -> "Model":
    from faulttree.analysis.what_if import what_if

    return what_if(model, changes_of(settings))


def changes_of(settings: Sequence[str]) -> dict[str, str]:
    changes: dict[str, str] = {}
    for setting in settings:
        found = re.fullmatch(r"\s*(?:`(.+?)`|([^=]+?))\s*=(.*)", setting, re.DOTALL)
        if not found:
            raise ModelError(f"--set {setting} lacks a name or a value", None, "write NAME=VALUE")
        if re.match(r"[^(`]*,[^(`]*=", found[3]):
            raise ModelError(f"--set {setting} has several names", None, "give each its own --set")
        name = unicodedata.normalize("NFC", found[1] or found[2])
        if changes.setdefault(name, found[3]) != found[3]:
            raise ModelError(f"{name} is set twice", None, "remove one --set")
    return changes


def tell(diagnostics: "Iterable[Diagnostic | Told]") -> None:
    for found in diagnostics:
        first, _, rest = str(found).partition("\n")
        colour = "red" if found.severity == "error" else "yellow"
        click.secho(first, fg=colour if is_styled(sys.stderr) else None, err=True)
        if rest:
            click.echo(rest, err=True)


def is_styled(stream: Any) -> bool:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return bool(stream.isatty() and not plain)


def emit(pieces: Iterable[str], output: str | None) -> None:
    if output and output != "-":
        files.write(output, pieces)
    elif is_styled(sys.stdout):
        for piece in pieces:
            click.echo(piece, nl=False)  # which turns on colour in a Windows console
    else:
        _write_out(pieces)


def _write_out(pieces: Iterable[str]) -> None:
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        # Keeps Python from trying again, with a traceback, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise ModelError(f"cannot write the output: {error.strerror}") from None


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> "Iterator[Executor | None]":
    if jobs and scheduler is not None:
        raise ModelError("--jobs and --scheduler cannot be used together", None, "remove one")
    if scheduler is not None:
        from faulttree.sharing.cluster import connected

        with connected(scheduler) as cluster:
            yield cluster
    elif jobs:
        from faulttree.sharing.processes import Processes

        with Processes(jobs, process.prepare_worker) as processes:
            yield processes
    else:
        yield None


@contextmanager
def working(
    time_limit: float,
    memory_limit: float | None,
    engine: str | None,
    executor: "Executor | None" = None,
) -> Iterator[None]:
    """Applies the time and memory limits, and shows a long run's progress on a terminal."""
    started, shown = time.monotonic(), 0.0

    def show(stage: str) -> None:
        nonlocal shown
        now = time.monotonic()
        if now - started > _QUIET_SECONDS and now - shown > 0.1:
            shown = now
            click.echo(f"\r{now - started:4.0f} s  {printable(stage):70.70}", nl=False, err=True)

    progress = show if sys.stderr.isatty() else None
    try:
        with budget.within(budget.Limits(time_limit, memory_limit, engine, progress, executor)):
            yield
    finally:
        if shown:
            click.echo(f"\r{'':78}\r", nl=False, err=True)
