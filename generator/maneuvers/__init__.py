"""What the manoeuvres are for any ship: her orders, the legs that kernels sail, and the figures of her trials."""
