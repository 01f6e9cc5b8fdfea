"""The fault-tree picture, in the symbols of IEC 61025. Top events in, scenes out.

Read `view.py` first. `outline` lists what to draw, `sheets` cuts it at transfers, `layout` places
the `cards` (a box over one of the `symbols`), and `pages` adds the title and the key.
"""
