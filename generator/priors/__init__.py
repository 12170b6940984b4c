"""What is believed of a ship before a fit, sized by what her logs show."""
