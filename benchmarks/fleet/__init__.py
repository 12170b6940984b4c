"""Synthetic vessels whose true motion is known. Their equations are their own, and nothing here uses shipgen."""

from fleet.layouts import LAYOUTS
from fleet.trials import CONDITIONS, logs, window, write
from fleet.vessel import Vessel

__all__ = ["CONDITIONS", "LAYOUTS", "Vessel", "logs", "window", "write"]
