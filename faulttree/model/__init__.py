"""What a system is: immutable data, units and validation. No input or output."""
