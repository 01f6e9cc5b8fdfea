"""Galileo `.dft` files and Storm's JSON, with the meaning that the Storm model checker gives them.

`reader.py`, to read first, makes a `Fragment`; `writer.py` makes text of a `System`.
`storm_json.py` turns JSON into Galileo statements, so both formats share every rule.
"""
