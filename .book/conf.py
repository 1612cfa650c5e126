"""Sphinx settings for the book."""

project = html_title = "factornb"
author = "the factornb contributors"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
myst_heading_slug_func = "anchors.slug"
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "sphinx_book_theme"
html_show_copyright = False
html_show_search_summary = False  # a page opened from disk may not fetch other pages
html_theme_options = {"navbar_persistent": []}  # the sidebar has a search box already
html_static_path = ["static"]
html_css_files = ["book.css"]
