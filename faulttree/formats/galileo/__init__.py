"""Galileo `.dft` files, with the meaning that Storm gives them."""
