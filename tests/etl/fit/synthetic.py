"""Synthetic demand whose true mean is known. A patient needs one to three units, all of one group."""

import numpy as np

MONDAY = np.datetime64("2024-01-01")
NO_HOLIDAYS = np.array([], "datetime64[D]")
WEEK = np.array([1.2, 1.2, 1.1, 1.1, 1.2, 0.6, 0.6])
SHARES = np.array([0.07, 0.38, 0.06, 0.34, 0.02, 0.09, 0.006, 0.034])
PATIENTS = {1: 0.5, 2: 0.3, 3: 0.2}  # by their units
UNITS_A_PATIENT = sum(units * share for units, share in PATIENTS.items())
DISPERSION = sum(units**2 * share for units, share in PATIENTS.items()) / UNITS_A_PATIENT  # compound Poisson


def means(levels, days):
    """[day, series], from a Monday."""
    return WEEK[np.arange(days) % 7, None] * np.asarray(levels, float)


def drawn(mean, seed=0):
    random = np.random.default_rng(seed)
    return (
        sum(units * random.poisson(mean * share / UNITS_A_PATIENT) for units, share in PATIENTS.items()) * 1.0
    )
