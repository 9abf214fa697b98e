"""The sharp bounds, which are the best possible.

`terms` defines them. `validity` proves that every population obeys them, and `attainment` that some
population attains them. `inverses` solves them for the effect size. `slack` shows that the paper's
bounds are not sharp.
"""
