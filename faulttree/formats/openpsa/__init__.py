"""The Open-PSA Model Exchange Format (XML).

`reader.py`, to read first, makes a `Fragment`; `writer.py` makes text of a `System`.
"""
