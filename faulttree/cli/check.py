import click

from faulttree.cli import common
from faulttree.text import counted, listed, printable


@click.command()
@common.models
def check(paths: tuple[str, ...], settings: tuple[str, ...]) -> None:
    """List every error and warning, with no analysis.

    \b
    Example:
      faulttree check plant.ft
    """
    from faulttree.checking.system import checked

    system = checked(common.read(paths, settings, warn_all=True))
    warnings = sum(found.severity == "warning" for found in system.warnings)
    sizes = f"{counted(len(system.gates), 'gate')} and {counted(len(system.events), 'event')}"
    verdict = f"No errors, {counted(warnings, 'warning')}" if warnings else "No errors"
    if system.is_library and (expansion := system.model._expansion):
        names = [component.name for component in expansion.components]
        size = counted(len(names), "component")
        click.echo(f"{verdict}: a library of {size}, {printable(listed(names))}.")
        return
    heads = [*system.tops, *(tree.name for tree in system.model.event_trees)]
    click.echo(f"{verdict}: {sizes}, under {printable(listed(heads))}.")
