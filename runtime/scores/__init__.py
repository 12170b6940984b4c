"""A model against logs: replays, windows and their scores."""

from shipgen.scores.windows import trace_logs

__all__ = ["trace_logs"]
