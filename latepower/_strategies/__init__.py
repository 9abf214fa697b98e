"""Hypothesis strategies. Each builds what it promises, and filters nothing."""
