"""Identification: from logs and candidate structures to the coefficients that validate best."""
