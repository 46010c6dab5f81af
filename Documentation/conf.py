# SPDX-License-Identifier: GPL-2.0
"""Sphinx settings for the manual; the script called build runs it."""

project: str = "n_rtu"
exclude_patterns: list[str] = ["_build"]
highlight_language: str = "none"
html_show_copyright: bool = False
