"""The command line: arguments in; text, files and an exit code out. It computes nothing itself.

One command a file; read `check.py` first. Each imports what it needs as it runs, so that `--help`
is quick. `common` holds the options and the input and output that they share.
"""

import click

from faulttree.cli import process
from faulttree.cli.analyze import analyze
from faulttree.cli.check import check
from faulttree.cli.common import BAD_INPUT, LIMIT_REACHED, tell
from faulttree.cli.convert import convert
from faulttree.cli.diff import diff
from faulttree.cli.draw import draw
from faulttree.cli.example import example
from faulttree.cli.explain import explain
from faulttree.cli.lsp import lsp
from faulttree.cli.report import report
from faulttree.cli.serve import serve
from faulttree.errors import LimitError, ModelError
from faulttree.version import VERSION


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except ModelError as error:
            tell([*error.errors, *error.warnings])
            ctx.exit(BAD_INPUT)
        except (LimitError, MemoryError) as error:
            click.echo(f"error: {str(error) or 'the machine has no more memory'}", err=True)
            ctx.exit(LIMIT_REACHED)
        except KeyboardInterrupt:
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, "--version", prog_name="faulttree", message="%(prog)s %(version)s")
def faulttree() -> None:
    """Exact fault-tree analysis from plain text.

    \b
    Save this as pumps.ft:
      top NoFlow = Power or (PumpA and PumpB)
      event PumpA, PumpB = exponential(1e-4/h)
      event Power = 0.001

    \b
    Then try:
      faulttree analyze pumps.ft --time 1year
      faulttree draw pumps.ft -o pumps.svg
    """


for _command in (analyze, check, convert, diff, draw, example, explain, lsp, report, serve):
    faulttree.add_command(_command)


def main() -> None:
    process.prepare()
    faulttree(prog_name="faulttree")
