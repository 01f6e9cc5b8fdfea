import sys
from typing import Any

import click

from faulttree import files
from faulttree.cli import common


@click.command()
@common.models
@click.option("-o", "--output", metavar="FILE", required=True, help="The .html file to write.")
@common.summary_options(rows=50)
def report(
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    show: tuple[str, ...],
    output: str,
    jobs: int | None,
    scheduler: str | None,
    **request: Any,
) -> None:
    """Write everything on one page that works offline.

    \b
    Example:
      faulttree report plant.ft --time 1year -o report.html
    """
    from faulttree.views.summary import summarize

    files.kind_of(output, ("html", "htm"), "a report")
    limits = request["time_limit"], request["memory_limit"], request["engine"]
    with common.workers(jobs, scheduler) as executor, common.working(*limits, executor):
        model = common.read(paths, settings, [output])
        common.check_not_set(settings, request)
        summary = summarize(model, show=",".join(show) or None, **request)
    summary.save(output, "html")
    common.tell(summary._missed())
    if not summary.requirements_met:
        sys.exit(common.NOT_MET)
