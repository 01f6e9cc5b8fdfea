"""Turns a model with components into one without."""

from dataclasses import replace

from faulttree.checking.components.aliases import Aliases
from faulttree.checking.components.copies import Copies, Scope, UseScope
from faulttree.checking.components.library import Library
from faulttree.checking.mode_names import channel_of
from faulttree.checking.table_rows import with_table_rows
from faulttree.errors import Findings
from faulttree.model import units
from faulttree.model.components import Expansion
from faulttree.model.definitions import Definition, Parameter
from faulttree.model.expressions import place_of
from faulttree.model.model import Model
from faulttree.text import did_you_mean


def expanded(model: Model, findings: Findings) -> tuple[Model, Library]:
    library = Library(model.components, model.uses, units.life_unit(model.unit), findings)
    copies = Copies(library, {known.name for known in model.definitions})
    for use in model.uses:
        UseScope(use, Scope(), copies).copy()
    aliases = Aliases(copies, findings)
    made = [aliases.statement(statement) for statement in copies.statements]
    own = [aliases.statement(statement) for statement in (*model.definitions, *model.dependencies)]
    definitions = [known for known in (*own, *made) if isinstance(known, Definition)]
    rows = [replace(row, name=str(aliases.member(row.name))) for row in model._table_rows]
    definitions = with_table_rows(definitions, rows, findings)
    _check_names(definitions, copies, findings)
    new = replace(
        model,
        definitions=definitions,
        dependencies=[found for found in (*own, *made) if not isinstance(found, Definition)],
        tops=[aliases.reference(name) for name in model.tops],
        requirements=[replace(r, name=aliases.reference(r.name)) for r in model.requirements],
        event_trees=[aliases.event_tree(tree) for tree in model.event_trees],
        components=(),
        uses=(),
        _table_rows=(),
        _expansion=Expansion(
            model.components, model.uses, made, copies.owners, copies.outer_uses, aliases.targets
        ),
    )
    findings.raise_errors()
    return new, library


def _check_names(definitions: list[Definition], copies: Copies, findings: Findings) -> None:
    """The checks of names that the expanded model no longer shows."""
    defined = {known.name: known for known in definitions}
    for name in (*copies.merged_tops, *copies.topless):
        if name in defined:
            use = copies.merged_tops.get(name, name)
            message = f"{name} is defined twice: here, and by the use {use}"
            findings.error(message, defined[name].place, "remove or rename one of them")
    for made in copies.statements:
        if isinstance(made, Parameter) and isinstance(made.value, str):
            name, known = made.value, defined.get(made.value)
            if known and not isinstance(known, Parameter):
                message = f"the {known.noun} {name} is given where a number belongs"
                findings.error(message, place_of(name), "give a number or a parameter")
    for name in dict.fromkeys(copies.idle_names):
        is_known = name in defined or name in copies.merged_tops or name in copies.topless
        if not (is_known or channel_of(name, defined)):
            findings.error(f"{name} is not defined", place_of(name), did_you_mean(name, defined))
