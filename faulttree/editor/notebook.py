"""`%%faulttree`: a notebook cell of `.ft` text, which shows its tree and its results."""

import keyword
import shlex
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from faulttree import budget
from faulttree.errors import Diagnostic, LimitError, ModelError

if TYPE_CHECKING:
    from faulttree.model.model import Model

_MOST_WARNINGS = 20


class CellError(Exception):
    """Fails the cell, so that Run All stops there, and shows only its message."""

    def _render_traceback_(self) -> list[str]:  # IPython shows these lines for the traceback
        return str(self).split("\n")


def register(shell: Any) -> None:
    def faulttree(line: str, cell: str) -> None:
        try:
            _run(shell, line, cell)
        except ModelError as error:
            raise CellError("\n".join(map(str, [*error.errors, *error.warnings]))) from None
        except click.UsageError as error:
            fix = "%%faulttree? lists the options"
            raise CellError(ModelError(error.format_message(), None, fix)) from None
        except (LimitError, MemoryError) as error:
            raise CellError(ModelError(str(error) or "the machine has no more memory")) from None

    faulttree.__doc__ = _show.get_help(click.Context(_show, info_name="%%faulttree"))
    shell.register_magic_function(faulttree, "cell")


def _run(shell: Any, line: str, cell: str) -> None:
    try:
        arguments = shlex.split(line, comments=True)
    except ValueError as error:
        raise click.UsageError(f"{error}.") from None
    with _show.make_context("%%faulttree", arguments) as context:
        context.invoke(_show, shell=shell, cell=cell, **context.params)


@click.command(add_help_option=False)
@click.argument("variable", required=False)
@click.option("-t", "--time", metavar="TIME", help="The time of analysis, such as 100 or 2years.")
@click.option("--times", metavar="LIST", help="A curve: 0,10,100 or start:stop:count.")
@click.option("--top", metavar="NAME", multiple=True, help="A gate, event or sequence as the top.")
@click.option("--show", metavar="A,B", multiple=True, help="Only these sections, or all.")
@click.option("--limit", metavar="N", default="10", help="Rows of sets and of importance, or all.")
@click.option("--samples", type=int, metavar="N", help="For uncertainty or simulation.")
@click.option("--seed", type=int, metavar="N", help="For both of those.")
@click.option("--sweep", metavar="NAME=LIST", multiple=True, help="The results at each value.")
@click.option("--time-limit", type=float, default=budget.DEFAULT_SECONDS, metavar="SECONDS")
@click.option("--no-tree", is_flag=True, help="Leave out the picture.")
def _show(
    shell: Any,
    cell: str,
    variable: str | None,
    show: tuple[str, ...],
    no_tree: bool,
    **request: Any,
) -> None:
    """Show the tree and results of the model in this cell, and keep the model in VARIABLE."""
    from faulttree.formats.loading import parse
    from faulttree.views.summary import summarize

    if variable is not None and (not variable.isidentifier() or keyword.iskeyword(variable)):
        fix = "write %%faulttree model, or only options; the model's text starts on the next line"
        raise ModelError(f"{variable} cannot be the name of a Python variable", None, fix)
    model = parse(f"\n{cell}", "<cell>")  # the cell's first line is the magic's own
    _tell(model.warnings[:_MOST_WARNINGS])
    if (more := len(model.warnings) - _MOST_WARNINGS) > 0:
        _tell([Diagnostic(f"the model's `warnings` has {more:,} more", severity="note")])
    if variable:
        shell.user_ns[variable] = model
    summary = summarize(model, show=",".join(show) or None, **request)
    for svg in [] if no_tree else _pictures(model, request["top"], request["time"]):
        shell.display_pub.publish({"image/svg+xml": svg, "text/plain": "<the model's tree>"})
    shell.display_pub.publish({"text/html": summary._repr_html_(), "text/plain": str(summary)})


def _pictures(model: "Model", tops: tuple[str, ...], time: str | None) -> list[str]:
    """The event trees, then the fault trees. One that cannot be drawn costs only a note."""
    from faulttree.checking.system import checked
    from faulttree.views.drawing.draw import draw, overview

    system, pictures = checked(model), []
    named = [name for name in tops if system.defined_name(name) in system.definitions]
    try:
        if system.event_trees and not (tops and len(named) == len(tops)):
            pictures.append(draw(model, time=time, view="events")._repr_svg_())
        if named or (system.tops and not tops):
            pictures.append(overview(model, named or None, time))
    except (ModelError, LimitError) as error:
        reason = error.message if isinstance(error, ModelError) else error
        _tell([Diagnostic(f"a picture is left out: {reason}", severity="note")])
    return pictures


def _tell(diagnostics: Iterable[Diagnostic]) -> None:
    for found in diagnostics:
        print(found, file=sys.stderr)
