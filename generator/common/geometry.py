"""Angles, turned axes, and the shape of the earth."""

import numpy as np

EARTH_RADIUS, ECCENTRICITY_SQUARED = 6378137.0, 6.69437999e-3  # WGS 84


def wrap(angle: np.ndarray | float) -> np.ndarray:
    return np.mod(angle + np.pi, 2 * np.pi) - np.pi


def rotate(x: np.ndarray | float, y: np.ndarray | float, angle: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    cos, sin = np.cos(angle), np.sin(angle)
    return x * cos - y * sin, x * sin + y * cos


def metres_per_radian(latitude: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """Of latitude, and of longitude."""
    flattening = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    north = EARTH_RADIUS * (1 - ECCENTRICITY_SQUARED) / flattening**1.5
    return north, EARTH_RADIUS * np.cos(latitude) / np.sqrt(flattening)
