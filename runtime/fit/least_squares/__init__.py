"""One structure and one prior -> coefficients, by Levenberg-Marquardt."""
