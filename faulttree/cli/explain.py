import sys
from typing import Any

import click

from faulttree.cli import common


@click.command()
@common.models
@common.time_option
@common.top_option
@common.format_option("text", "markdown")
@common.output_option
def explain(
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    form: str | None,
    output: str | None,
    **request: Any,
) -> None:
    """Work the calculation step by step.

    For a proof-tested model, it sets the formulas of IEC 61508-6 beside the exact PFD and PFH.

    \b
    Examples:
      faulttree explain plant.ft --time 100
      faulttree explain plant.ft --top TrainA -o working.md
    """
    from faulttree.views.text import explanation

    worked = explanation.explain(common.read(paths, settings, [output]), **request)
    is_styled = not output and common.is_styled(sys.stdout)
    common.emit(worked._pieces(form or explanation.format_of(output), is_styled), output)
