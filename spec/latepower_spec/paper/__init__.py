"""What Bansak (2020) prints, in the accepted manuscript. No derivation may import this package.

Formulas and figures are transcribed. Statements are in our own words.
"""

CITATION = (
    "Bansak, K. (2020). A generalized approach to power analysis for local average treatment "
    "effects. Statistical Science, 35(2), 254–271."
)
