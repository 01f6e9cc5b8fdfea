"""Monte Carlo simulation of a model's histories. It shares no solver with the exact methods.

`simulate.simulate` is the way in, and `estimates` holds what it gives.
"""
