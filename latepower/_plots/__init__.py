"""Figures. Every line differs from the others in more than its colour, so they read in grey."""
