"""Sphinx settings for the manual. The README has the command that builds it."""

import panelur

project = "panelur"
author = copyright = "The panelur developers"
release = panelur.__version__

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # so that formulas show without a network
]
exclude_patterns = ["_build", "scripts"]
templates_path = ["_templates"]

html_theme = "furo"
html_title = f"panelur {release}"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

# The tutorials run at every build, and an error in them fails it.
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "remove"  # progress bars

autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False
