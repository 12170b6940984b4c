"""Ship -> Structure: the Taylor terms that symmetry allows, and the submodels."""
