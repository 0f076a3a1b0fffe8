"""Fits a harmonic trap to each column of an array, with tweezepy or pylake.

Usage: with_calibrators.py TRACKS.npy METHOD RATE KT EXPOSURE K FRICTION NOISE

Prints, as JSON, each track's k, its error, the friction, its error and the CPU seconds. Each peer
gets the model that suits the exposure, and tweezepy starts from the true values.
"""

import json
import sys
import time
import warnings

import numpy as np
import tweezepy
from lumicks import pylake

path, method = sys.argv[1:3]
rate, kT, exposure, k, friction, noise = map(float, sys.argv[3:])


def with_tweezepy(x: np.ndarray) -> list[float]:
    if method == "tweezepy-allan":
        fit, model = tweezepy.AV(x, rate), "SMMAV"
    else:
        fit, model = tweezepy.PSD(x, rate), "lansdorpPSD" if exposure else "aliasPSD"
    guess = [friction, k, noise] if noise else [friction, k]
    fit.mlefit(model, tracking_error=noise > 0, guess=guess, kT=kT, pedantic=False)
    return [fit.params[1], fit.std_errors[1], fit.params[0], fit.std_errors[0]]


def with_pylake(x: np.ndarray) -> list[float]:
    """Its model of a camera is not yet public, and has no term for noise."""
    band = (0, rate / 2)
    spectrum = pylake.calculate_power_spectrum(x, rate, fit_range=band, num_points_per_block=50)
    model = pylake.PassiveCalibrationModel(1.0, fast_sensor=True)
    if exposure:
        model = model._motion_blur(exposure / rate)
    fit = pylake.fit_power_spectrum(spectrum, model._alias_model(rate, 20), band)
    corner, diffusion = fit["fc"].value, fit["D"].value
    diffusion_error = fit["err_D"].value / diffusion
    stiffness = 2 * np.pi * corner * kT / diffusion
    # It gives no covariance of the two, so k has no error to be had.
    return [stiffness, np.nan, kT / diffusion, diffusion_error * kT / diffusion]


warnings.simplefilter("ignore")
results = []
for track in np.load(path).T.copy():
    start = time.process_time()
    found = (with_pylake if method == "pylake" else with_tweezepy)(track)
    results.append([*map(float, found), time.process_time() - start])
print(json.dumps(results))
