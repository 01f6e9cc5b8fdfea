"""Joins the rows of tables of event data with the events that the model declares."""

from collections.abc import Sequence
from dataclasses import replace

from faulttree.errors import Findings
from faulttree.model.definitions import Definition, Event
from faulttree.model.expressions import place_of


def with_table_rows(
    definitions: Sequence[Definition], rows: Sequence[Event], findings: Findings
) -> list[Definition]:
    """A table's row defines its event, or gives the law of one that was declared without."""
    found = list(definitions)
    index = {known.name: at for at, known in enumerate(found)} if rows else {}
    for row in rows:
        known = found[index[row.name]] if row.name in index else None
        if not isinstance(known, Event):
            index.setdefault(row.name, len(found))
            found.append(row)
        elif known.law is not None and row.law is not None:
            message = f"{row.name} has two laws: here, and at {place_of(known.law, known.place)}"
            findings.error(message, row.place, "remove one of them")
        else:
            law = known.law if row.law is None else row.law
            found[index[row.name]] = replace(known, law=law, label=known.label or row.label)
    findings.raise_errors()
    return found
