"""The declarations that latepower is checked against. This package derives nothing.

`model` defines populations and assumptions, `paper` records what the paper prints, `extensions`
states our own results, and `keywords` declares the planning inputs.

The package is internal to latepower. Claim ids are permanent, but the Python names here are not.
"""
