"""A checked `System` in; the answers about its top events out.

Read `top_event.py` first, then any file of `questions/`. `report.py` fills a report section by
section, and `analysis.py` puts the same questions to Python.
"""
