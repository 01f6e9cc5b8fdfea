"""What makes up a top's mean over the mission: its inputs, its cut sets and its events.

Each is a weighted sum over the grid of `analysis/samples.py`. `inputs.py` is the simplest.
"""
