"""Derives and proves from the model alone, and generates the numeric code.

Internal to latepower. `checker` is the only part that has to be trusted; `theorems` holds what
is proved with it.
"""
