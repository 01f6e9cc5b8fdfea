from typing import Any

import click

from faulttree import files
from faulttree.cli import common
from faulttree.errors import Diagnostic


@click.command()
@common.models
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="A .svg, .png, .pdf or .dot file."
)
@common.time_option
@common.top_option
@click.option("--depth", type=int, metavar="N", help="Draw only N levels below the top.")
@click.option(
    "--view",
    default="tree",
    type=click.Choice(["tree", "bdd", "blocks", "markov", "events"], case_sensitive=False),
    help="Default: tree; or events, for event trees with no top event.",
)
def draw(paths: tuple[str, ...], settings: tuple[str, ...], output: str, **view: Any) -> None:
    """Draw the fault tree, or another view of the model.

    \b
    Examples:
      faulttree draw plant.ft -o tree.svg
      faulttree draw plant.ft --top Cooling --depth 2 -o cooling.png
      faulttree draw plant.ft --view blocks -o blocks.pdf
      faulttree draw site.ft --view events --top Leak -o leak.svg
    """
    from faulttree.views.drawing.draw import draw as draw_model
    from faulttree.views.drawing.output.drawing import KINDS

    files.kind_of(output, KINDS, "a picture")
    picture = draw_model(common.read(paths, settings, [output]), **view)
    picture.save(output)
    common.tell(Diagnostic(note, severity="note") for note in picture.notes)
