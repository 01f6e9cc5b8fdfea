import sys
from typing import Any

import click

from faulttree.cli import common


@click.command()
@common.models
@common.time_option
@click.option("--times", metavar="LIST", help="A curve: 0,10,100 or start:stop:count.")
@common.top_option
@click.option(
    "--show",
    metavar="A,B",
    multiple=True,
    help="Only these sections: probability, mttf, cut-sets, path-sets, importance, formula, "
    "gates, availability, states; or all.",
)
@common.listing_options
@common.format_option("text", "json", "csv")
@common.output_option
@common.limit_options
def analyze(
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    show: tuple[str, ...],
    form: str | None,
    output: str | None,
    time_limit: float,
    memory_limit: float | None,
    **request: Any,
) -> None:
    """Compute the numbers for each top event.

    \b
    Examples:
      faulttree analyze plant.ft
      faulttree analyze plant.ft --time 2years --show probability,gates
      faulttree analyze plant.ft --times 0:1000:101 -o curve.csv
      faulttree analyze plant.ft --set PumpA=true --show cut-sets --limit 20
      faulttree analyze tree.xml data.xml --format json
    """
    from faulttree.views import csv_format, options
    from faulttree.views.summary import format_of, summarize

    form, sections = form or format_of(output), options.sections_of(",".join(show) or None)
    if form == "csv":
        sections = [csv_format.section_of(sections)]
    model = common.read(paths, settings, [output])
    with common.working(time_limit, memory_limit):
        summary = summarize(model, show=sections, **request)
    common.emit(summary._pieces(form, not output and common.is_styled(sys.stdout)), output)
    if form == "csv":
        common.tell(summary._notes())
    if not summary.requirements_met:
        sys.exit(common.NOT_MET)
