"""Sphinx settings for the book."""

project = html_title = "factornb"
author = "the factornb contributors"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "cells",
    "formulas",
    "front",
    "public",
]
nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"  # captions hold mathematics
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_heading_anchors = 3
myst_heading_slug_func = "anchors.slug"
autodoc_typehints = "none"
# Sphinx's own fields take one name each, and would read "T, N : int" as N, of type "T,".
napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"
html_theme = "sphinx_book_theme"
html_context = {"default_mode": "auto"}  # light or dark, as the reader's system is
html_show_copyright = False
html_scaled_image_link = False  # a link around a picture would part it from its form for phones
html_theme_options = {
    "navbar_persistent": [],  # the sidebar has a search box already
    "home_page_in_toc": True,
    "use_fullscreen_button": False,
}
html_static_path = ["static"]
html_css_files = ["book.css", "print.css"]
html_js_files = ["search.js"]
copybutton_selector = "div:not(.output) > div.highlight > pre"  # code, and not what it prints
