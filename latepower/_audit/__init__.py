"""Checks what the paper prints against what we derive. Every verdict is computed on each run."""
