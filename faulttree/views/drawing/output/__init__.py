"""A `Scene` of shapes and text in; SVG, DOT, PNG or PDF out. Read `scene.py` first."""
