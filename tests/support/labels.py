"""A model whose every text would be markup somewhere."""

from faulttree import Call, Event, Formula, Gate, Model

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
