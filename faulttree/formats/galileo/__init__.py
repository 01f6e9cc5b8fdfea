"""Galileo `.dft` files, with the meaning that the Storm model checker gives them.

`reader.py`, to read first, makes a `Fragment`; `writer.py` makes text of a `System`.
"""
