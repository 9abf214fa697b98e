"""LaTeX and Markdown, from the same expressions that were proved."""
