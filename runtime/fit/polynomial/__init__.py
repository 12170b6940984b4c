"""A fitted core -> the Taylor terms: corrections to it, or a polynomial that has it as its prior."""
