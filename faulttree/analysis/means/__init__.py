"""What makes up a top's mean over the mission: its inputs, its cut sets and its events.

Each is a weighted sum over the grid of `analysis/mission_grid.py`. `inputs.py` is the simplest.
"""
