"""About how many bytes a checked model takes, so that it counts against the memory limit."""

from collections.abc import Sequence

from faulttree.model.definitions import Event, Gate
from faulttree.model.expressions import Call
from faulttree.model.model import Model

_BYTES_PER_DEFINITION = 600  # with its name, its place and its entries in the checker's tables
_BYTES_PER_TERM = 240  # a name, number or call within a formula or a law


def of_counts(definitions: int, terms: int) -> int:
    return definitions * _BYTES_PER_DEFINITION + terms * _BYTES_PER_TERM


def of_model(model: Model) -> int:
    terms, last_law = 0, None
    for known in model.definitions:
        if isinstance(known, Gate):
            terms += _terms(known.formula)
        elif isinstance(known, Event) and known.law is not last_law:  # a list of events shares one
            last_law = known.law
            terms += _terms(last_law) if isinstance(last_law, Call) else 0
    texts = sum(len(source.text) for source in model._sources)
    return texts + of_counts(len(model.definitions), terms)


def _terms(whole: object) -> int:
    """Of its two outer levels. Python may share deeper parts so often that no walk would end."""
    parts = _parts(whole)
    return len(parts) + sum([len(_parts(part)) for part in parts if not isinstance(part, str)])


def _parts(whole: object) -> Sequence[object]:
    return whole.operands if isinstance(whole, Call) else getattr(whole, "inputs", ())
