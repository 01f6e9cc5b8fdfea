import click

from faulttree import files
from faulttree.cli import common


@click.command()
@common.models
@click.option("-o", "--output", metavar="FILE", required=True, help="A .ft, .xml or .dft file.")
def convert(paths: tuple[str, ...], settings: tuple[str, ...], output: str) -> None:
    """Write the model as .ft, Open-PSA or Galileo.

    \b
    Examples:
      faulttree convert plant.xml data.csv -o plant.ft
      faulttree convert plant.ft -o plant.xml
    """
    from faulttree.formats.writing import WRITERS, save

    files.kind_of(output, WRITERS, "a model")
    common.tell(save(common.read(paths, settings, [output]), output))
