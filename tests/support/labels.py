"""A model whose every text would be markup somewhere."""

from faulttree import Call, Event, Formula, Gate, Model
from faulttree.model.definitions import Initiator
from faulttree.model.event_trees import EventTree, Row

HOSTILE = [
    "<b>x</b>",
    "</script>",
    "<!-- ]]>",
    "&amp; &#65;",
    "\"q\" 'r'",
    "\\N \\n \\",
    "$x^2$ \\$",
    "{{7*7}} |",
    "Насос",
]


def hostile_model():
    """Each text is an event's name, and, after a `#`, its label."""
    events = [Event(text, Call("exponential", [0.01]), label=f"#{text}") for text in HOSTILE]
    top = Gate("<i>$T$", Formula("or", HOSTILE))
    return Model([top, *events], title="<u>$a$ & \\G</u>", mission=10)


def hostile_event_tree():
    """Each text is a heading, and, after other marks, its label, a sequence and an end state."""
    events = [Event(text, 0.1, label=f"#{text}") for text in HOSTILE]
    works = [(text, False) for text in HOSTILE]
    rows = [Row(f"!{t}", [*works[:n], (t, True)], f"={t}") for n, t in enumerate(HOSTILE)]
    tree = EventTree("<i>T", [*rows, Row("Ok", works)], ["<u>I"])
    return Model(events, initiators=[Initiator("<u>I", 1e-4)], event_trees=[tree])
