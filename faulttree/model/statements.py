"""What a model says of its gates and events, beyond defining them."""

from dataclasses import dataclass

from faulttree.errors import Place
from faulttree.model.expressions import Expression, place_field
from faulttree.model.notation import expression_text, name_text

RELATIONS = ("<", "<=", ">", ">=")


@dataclass(frozen=True, slots=True)
class Requirement:
    """`require mttf(T) > 1000` is `Requirement("T", ">", 1000.0, "mttf")`."""

    name: str
    relation: str
    bound: Expression
    measure: str = "probability"
    place: Place | None = place_field()

    @property
    def text(self) -> str:
        name = name_text(self.name)
        what = name if self.measure == "probability" else f"{self.measure}({name})"
        return f"{what} {self.relation} {expression_text(self.bound)}"
