"""Calibration specifications as data files, and the mathematics that runs them."""

from common import moved

moved.keep_resolving(__name__)
