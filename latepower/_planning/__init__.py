"""Answers the planning questions.

One call runs through these modules in order:

    answer          reads the arguments, with `inputs`
    study           selects the formulas, or refuses the design
    solve           turns the question into one about the test statistic
    noncentrality   applies each of the `features` to the result of `bounds`
    significance    converts between a noncentrality and power
    diagnostics     judges the rules for warnings

`plan` adds whole numbers, alternatives and sentences to the answer.
"""
