"""Features that turn a design into a simpler one with other inputs.

Each symbol here has the name of its keyword, and stands for the value that the planner gave.
"""

from sympy import Expr

from latepower_spec.model.language import Scalar

# By the name of the change: the input, and the value that takes its place
NEW_VALUES: dict[str, tuple[Scalar, Expr]] = {}
