"""Standard manoeuvres of a model, and the IMO criteria on them."""
