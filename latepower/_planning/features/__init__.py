"""One module for each feature of a design.

A module holds its feature's step in the calculation, its checks, the numbers that its warnings are
judged on, and its sentences. `noncentrality` applies the steps, and `description` the sentences.
"""

from typing import NamedTuple

from latepower._generated.design import Keywords


class Variation(NamedTuple):
    """A change of assumptions whose answer is shown beside the one that was asked for."""

    # Its key in JSON, and its heading in a table
    name: str
    heading: str
    # A phrase that says what it assumes
    meaning: str
    changes: Keywords
