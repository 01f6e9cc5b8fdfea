from typing import Any

import click

from faulttree.cli import common, process


@click.command()
@common.models
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    help="Default: 8000. 0 picks a free one.",
)
@common.summary_options(rows=50, shares_work=False)
def serve(
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    show: tuple[str, ...],
    port: int,
    **request: Any,
) -> None:
    """Show the report on a local page that follows every save.

    \b
    Open the address that it prints, and stop it with Ctrl-C:
      faulttree serve plant.ft --time 1year
    """
    from faulttree.editor.live.job import Job
    from faulttree.editor.live.server import run

    common.check_not_set(settings, request)
    job = Job(paths, common.changes_of(settings), request | {"show": ",".join(show) or None})
    run(job, port, process.prepare_worker)
