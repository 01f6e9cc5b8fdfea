import os
import sys
from typing import TYPE_CHECKING, Any

import click

from faulttree import budget, files
from faulttree.cli import common, process
from faulttree.errors import Diagnostic, ModelError

if TYPE_CHECKING:
    from faulttree.model.model import Model

_DIFFERENT = 1


@click.command()
@click.argument("old")
@click.argument("new")
@click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="What if, in both models; repeatable.",
)
@common.time_option
@common.top_option
@click.option("--limit", metavar="N", default="10", help="Rows of cut sets, or all. Default: 10.")
@click.option(
    "--as",
    "original",
    metavar="FILE",
    help="Both are versions of this file, and include what lies beside it.",
)
@click.option(
    "--time-limit",
    type=float,
    default=budget.DEFAULT_SECONDS,
    metavar="SECONDS",
    help="Stop after this long. Default: 300.",
)
@click.option(
    "--memory-limit", type=float, metavar="GIB", help="Default: half the machine's memory."
)
@click.option(
    "--engine", type=click.Choice(["dd", "oxidd"], case_sensitive=False), help="The BDD library."
)
@common.format_option("text", "json")
@common.output_option
def diff(
    old: str,
    new: str,
    settings: tuple[str, ...],
    original: str | None,
    form: str | None,
    output: str | None,
    **request: Any,
) -> None:
    """Say what changed between two models, by meaning.

    Exits with 0 for no difference, 1 for a difference, and 3 if that is undecided.

    \b
    Examples:
      faulttree diff old.ft new.ft
      faulttree diff plant.ft plant.xml
    """
    from faulttree.views import difference

    form = form or difference.format_of(output)
    with common.working(request["time_limit"], request["memory_limit"], request["engine"]):
        before, after = (_read(path, original, settings, output) for path in (old, new))
        found = difference.diff(before, after, **request)
    common.emit(found._pieces(form, not output and common.is_styled(sys.stdout)), output)
    if not found.same:
        sys.exit(common.LIMIT_REACHED if found.same is None else _DIFFERENT)


def _read(
    path: str, original: str | None, settings: tuple[str, ...], output: str | None
) -> "Model | None":
    """The null device is git's name for the absent side of an added or a deleted file."""
    from faulttree.formats.loading import load_copy

    if path in ("/dev/null", os.devnull):
        return None
    if original is None:
        return common.read([path], settings, [output])
    process.defer_numpy_extras()
    model = load_copy(path, original)
    _, *included = names = [source.name for source in model._sources]
    if output and os.path.realpath(output) in map(os.path.realpath, [original, *names]):
        message = "this file is an input, and would be lost"
        raise ModelError(message, files.place_of_file(output), "name another")
    common.tell(
        Diagnostic(f"{name} is read as it is now, so its changes are not seen", severity="note")
        for name in included
    )
    return common._with_settings(model, settings) if settings else model
