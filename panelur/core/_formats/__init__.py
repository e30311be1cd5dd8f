"""Tables as plain text, HTML, LaTeX and Markdown. Whatever a name contains, it stays text."""
