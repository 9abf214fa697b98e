"""Data drawn from principal strata, and the estimator run on them.

The estimator is written from its definition and takes nothing from the derivations. That is what
makes it a witness to them.
"""
