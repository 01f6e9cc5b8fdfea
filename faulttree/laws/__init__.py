"""How one thing fails with time: arrays of times in, arrays of probabilities out."""
