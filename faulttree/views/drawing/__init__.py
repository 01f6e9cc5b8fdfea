"""Pictures: a `Model` in, a `Drawing` out. Read `draw.py` first.

`tree/` is the fault tree, `diagrams/` the other views, and `output/` writes the files.
"""
