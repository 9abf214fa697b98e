"""Declarations only: the `model`, and apart from it what the `paper` prints.

Internal to latepower. The claim ids are permanent; the Python names here are not.
"""
