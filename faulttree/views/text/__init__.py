"""Blocks in; lines for a terminal or of Markdown out. Read `report.py` first."""
