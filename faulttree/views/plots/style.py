"""What all panels share."""

from collections.abc import Callable

from matplotlib.axes import Axes

from faulttree.text import printable, shortened

# Told apart by people who are colour-blind (Okabe and Ito), and by their dashes in grey.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", "--", "-.", ":")

Panel = Callable[[Axes], None]


def plain(text: str, most: int = 32) -> str:
    """With `$` escaped, matplotlib finds no mathematics in it."""
    return shortened(printable(text), most).replace("$", r"\$")
