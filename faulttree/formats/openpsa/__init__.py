"""The Open-PSA Model Exchange Format (XML).

`reader.py`, to read first, makes a `Fragment` from the tree that `elements.py` parses;
`writer.py` makes text of a `System`.
"""
