"""What the method needs to run, and the paper does not: bits, counts, limits and lost digits."""
