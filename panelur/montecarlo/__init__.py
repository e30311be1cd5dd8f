"""Monte Carlo designs, studies and power curves."""
