"""From a checked model to a `Plan`: plain data that can be simulated. Read `plan.py` first."""
