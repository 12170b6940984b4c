"""Logs -> findings: mismatches, overlaps and coverage."""
