"""Declarations only: the `model`, what the `paper` prints, `ours`, and the planning `keywords`.

Internal to latepower. The claim ids are permanent; the Python names here are not.
"""
