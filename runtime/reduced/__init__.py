"""A model in the few coefficients that other simulators take."""
