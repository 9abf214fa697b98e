project = "latepower"
extensions = ["myst_parser", "sphinxcontrib.katex"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["examples"]
html_theme = "furo"
html_title = "latepower"
html_show_copyright = False
