project = "latepower"
# MathJax and its fonts are copied into the manual, so that it needs no network.
extensions = ["myst_parser", "sphinx-mathjax-offline", "sphinx.ext.autodoc", "numpydoc"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["examples"]

autodoc_default_options = {"members": True, "exclude-members": "__new__"}
autodoc_member_order = "bysource"
# The docstrings give each type in words.
autodoc_typehints = "none"
numpydoc_show_class_members = False
default_role = "code"

html_theme = "furo"
html_title = "latepower"
html_show_copyright = False
