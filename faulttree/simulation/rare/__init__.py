"""Makes rare failures common, and weighs each run to undo that. Read `forcing.py` first."""
