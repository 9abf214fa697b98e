"""The sharp bound for a binary outcome.

The variance is largest where the control arm's events go to never-takers first, then to compliers,
and then to always-takers. That largest variance is concave in the share of always-takers.
"""
