"""Declarations only: the `model`, what the `paper` prints, and the claims that are `ours`.

Internal to latepower. The claim ids are permanent; the Python names here are not.
"""
