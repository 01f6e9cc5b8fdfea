"""Means over the mission, for curves that proof tests turn into saw-teeth.

`mission.py` integrates the top's own curve. The others weigh its parts, on the `samples.py` grid.
"""
