"""The limits of size. docs/limits.md states each one, and a test holds it to these."""

FILE_BYTES = 64 * 2**20
DEFINITIONS = 1_000_000
RANGE_NAMES = 4_000_000
NESTING = 100
CURVE_POINTS = 100_000
DRAWN_ITEMS = 20_000
FORMULA_TERMS = 1_000
STATES = 1_000_000
DEFAULT_REPORT_STATES = 20_000
