import sys
from typing import Any

import click

from faulttree import files
from faulttree.cli import common
from faulttree.errors import ModelError


@click.command()
@common.models
@common.summary_options(rows=10)
@common.format_option("text", "json", "csv")
@common.output_option
@click.option("--plot", metavar="FILE", help="Also save the curves, as .png, .svg or .pdf.")
@click.option("--each", is_flag=True, help="Every file is a model of its own; one table has all.")
def analyze(
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    show: tuple[str, ...],
    form: str | None,
    output: str | None,
    plot: str | None,
    each: bool,
    jobs: int | None,
    scheduler: str | None,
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
      faulttree analyze --each models/*.xml --jobs 4
    """
    from faulttree.views import options
    from faulttree.views.data import csv_format
    from faulttree.views.summary import PLOT_KINDS, format_of, summarize

    form, request["show"] = form or format_of(output), options.sections_of(",".join(show) or None)
    if each:
        from faulttree.cli.each import analyze_each

        if plot:
            raise ModelError("--plot draws one model", None, "remove --plot or --each")
        sys.exit(analyze_each(paths, settings, form, output, jobs, scheduler, request))
    if plot:
        files.kind_of(plot, PLOT_KINDS, "a plot")
    limits = request["time_limit"], request["memory_limit"], request["engine"]
    with common.workers(jobs, scheduler) as executor, common.working(*limits, executor):
        model = common.read(paths, settings, [output, plot])
        common.check_not_set(settings, request)
        if form == "csv":
            request["show"] = csv_format.sections_for(model, request)
        summary = summarize(model, **request)
    if plot:
        summary.plot(plot)
    common.emit(summary._pieces(form, not output and common.is_styled(sys.stdout)), output)
    if form == "csv":
        common.tell([*summary._notes(), *summary._missed()])  # a table has no place for them
    if not summary.requirements_met:
        sys.exit(common.NOT_MET)
