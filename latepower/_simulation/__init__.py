"""Simulated trials, which draw data from a population and run the estimator on them.

The estimator is written from its definition and shares no code with the derivations, so the
simulations are an independent check of them.
"""
