"""Monte Carlo simulation of a model's histories. It shares no solver with the exact methods.

`simulate.simulate` is the way in, and `estimates` holds what it gives. `plans/` says what is to be
simulated, `histories` plays a `batch` of runs, and `rare/` and `tuning` serve rare failures.
"""
