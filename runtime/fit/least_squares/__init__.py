"""The blocks that the Taylor terms are fitted with: simulated windows, and priors."""
