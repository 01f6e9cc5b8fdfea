"""What `Model` and `Analysis` ask of the packages above them, which they must not import.

`faulttree/__init__.py` fills these in.
"""

from collections.abc import Callable
from typing import Any

check: Callable[[Any], Any]  # a `Model` to its checked `System`
svg_of_model: Callable[[Any], str]  # for a notebook
html_of_top: Callable[[Any], str]  # the default report of a top event, for a notebook
