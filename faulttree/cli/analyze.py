import sys
from typing import Any

import click

from faulttree import files
from faulttree.cli import common


@click.command()
@common.models
@common.summary_options(rows=10)
@common.format_option("text", "json", "csv")
@common.output_option
@click.option("--plot", metavar="FILE", help="Also save the curves, as .png, .svg or .pdf.")
def analyze(
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    show: tuple[str, ...],
    form: str | None,
    output: str | None,
    plot: str | None,
    **request: Any,
) -> None:
    """Compute the numbers for each top event.

    \b
    Examples:
      faulttree analyze plant.ft
      faulttree analyze plant.ft --time 2years --show probability,gates
      faulttree analyze plant.ft --times 0:1000:101 -o curve.csv --plot curve.png
      faulttree analyze plant.ft --set PumpA=true --show cut-sets --limit 20
      faulttree analyze tree.xml data.xml --format json
    """
    from faulttree.views import options
    from faulttree.views.data import csv_format
    from faulttree.views.summary import PLOT_KINDS, format_of, summarize

    form, sections = form or format_of(output), options.sections_of(",".join(show) or None)
    if plot:
        files.kind_of(plot, PLOT_KINDS, "a plot")
    with common.working(request["time_limit"], request["memory_limit"], request["engine"]):
        model = common.read(paths, settings, [output, plot])
        common.check_not_set(settings, request)
        if form == "csv" and not (request["sweep"] or request["solve"]):
            has_sequences = bool(model.event_trees) and not (request["top"] or request["times"])
            sections = [csv_format.section_of(sections, has_sequences)]
        summary = summarize(model, show=sections, **request)
    if plot:
        summary.plot(plot)
    common.emit(summary._pieces(form, not output and common.is_styled(sys.stdout)), output)
    if form == "csv":
        common.tell([*summary._notes(), *summary._missed()])  # a table has no place for them
    if not summary.requirements_met:
        sys.exit(common.NOT_MET)
