"""Laws of events that are repaired or proof-tested. Read `repair.py` first."""
