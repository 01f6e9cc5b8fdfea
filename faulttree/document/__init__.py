"""What a result says of itself, before any view sets it: blocks, and numbers in words.

Sections of the report make the blocks; text, CSV and the page set them. Read `blocks.py` first.
"""
