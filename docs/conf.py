project = "latepower"
# MathJax and its fonts are copied into the manual, so that it needs no network.
extensions = ["myst_parser", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["examples"]
html_theme = "furo"
html_title = "latepower"
html_show_copyright = False
