"""The best possible bounds.

`terms` defines them. `validity` proves that no population breaks them, `attainment` that some
population meets them, and `inverses` solves them for the effect size. `slack` shows that the
paper's bounds are not the best.
"""
