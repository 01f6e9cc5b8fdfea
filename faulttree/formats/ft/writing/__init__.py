"""The parts of `writer.py`: its lines, its components, and event trees as rows."""
