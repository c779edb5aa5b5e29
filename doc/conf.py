"""Sphinx settings. The examples are run by Sage's doctester, not by Sphinx."""

import sage_fuchsian

project = "sage_fuchsian"
release = sage_fuchsian.__version__
author = "The sage_fuchsian developers"
copyright = author

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
default_role = "math"
add_module_names = False
highlight_language = "none"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_theme_options = {"page_width": "1100px"}
mathjax3_config = {"tex": {"macros": {f"{c}{c}": rf"\mathbf{{{c}}}" for c in "ZQR"}}}
