"""Open-PSA's elements and the functions of the model that they stand for."""

Forms = dict[tuple[str, int], tuple[str, tuple[str, ...]]]

OPERATIONS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^", "df": "ne"} | {
    name: name
    for name in (
        *("neg", "pi", "abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "mod"),
        *("sin", "sinh", "tan", "tanh", "sqrt", "ceil", "floor", "min", "max", "mean"),
        *("not", "and", "or", "eq", "lt", "gt", "leq", "geq", "ite"),
    )
}
ELEMENTS = {function: element for element, function in OPERATIONS.items()}

_WHOLE_TEST = ("rate", "test_rate", "repair_rate", "interval", "first", "test_failure", "duration")
# By element and number of arguments: the law, and its arguments in order. The time follows.
BUILT_INS: Forms = {
    ("exponential", 2): ("exponential", ("rate",)),
    ("GLM", 4): ("glm", ("demand", "rate", "repair_rate")),
    ("Weibull", 4): ("weibull", ("scale", "shape", "location")),
    ("periodic-test", 4): ("tested", ("rate", "interval", "first")),
    ("periodic-test", 5): ("periodic_test", ("rate", "repair_rate", "interval", "first")),
    ("periodic-test", 11): (
        "periodic_test",
        (*_WHOLE_TEST, "available", "coverage", "bad_restart"),
    ),
}
DEVIATES: Forms = {
    ("uniform-deviate", 2): ("uniform", ("low", "high")),
    ("normal-deviate", 2): ("normal", ("mean", "sd")),
    ("lognormal-deviate", 3): ("lognormal", ("mean", "ef", "level")),
    ("lognormal-deviate", 2): ("lognormal", ("mu", "sigma")),
    ("gamma-deviate", 2): ("gamma", ("shape", "scale")),
    ("beta-deviate", 2): ("beta", ("a", "b")),
}
# The tests of an event tree's path, each with its attributes.
TESTS = {"test-initiating-event": ("name",), "test-functional-event": ("name", "state")}
CCF_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}

# Each XML attribute, with how the tags begin that may have it.
ATTRIBUTES: dict[str, str | tuple[str, ...]] = {
    "name": "",
    "role": ("define-", "model-data"),
    "value": ("float", "int", "bool", "constant", "attribute"),
    "type": ("event", "attribute", "define-substitution"),
    "unit": ("define-parameter", "set-parameter", "parameter", "system-mission-time"),
    "min": ("atleast", "cardinality"),
    "max": "cardinality",
    "model": "define-CCF-group",
    "level": "factor",
    "event-tree": "define-initiating-event",
    "functional-event": "fork",
    "state": ("path", "test-functional-event"),
    "direction": "set-",
    "time-fraction": "define-phase",
    **dict.fromkeys(("href", "file", "xpointer", "parse", "encoding"), "include"),
}

# How a value in each unit becomes one in hours.
UNITS: dict[str, tuple[str, float] | None] = dict.fromkeys(
    ("bool", "int", "float", "demands", "hours", "hours-1")
)
UNITS |= {"years": ("*", 8760.0), "years-1": ("/", 8760.0), "fit": ("/", 1e9)}

# What Open-PSA has no place for travels as attributes. A member's label ends in its position.
TOP, UNDEVELOPED, MEMBER_LABEL = "faulttree-top", "faulttree-undeveloped", "faulttree-label-{}"
# On a sequence: its end state, and its true name where that is no Open-PSA identifier.
END_STATE, SEQUENCE = "faulttree-end-state", "faulttree-sequence"
FREQUENCY = "faulttree-frequency"  # on an initiating event: the parameter with its rate per hour


def first_level(model: str, members: int) -> int:
    """The `level` of a common-cause group's first factor: how many members fail together."""
    return {"beta": members, "mgl": 2}.get(model, 1)
