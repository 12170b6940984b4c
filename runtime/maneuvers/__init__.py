"""Standard manoeuvres of a model, the IMO criteria on them, and synthetic trials."""
