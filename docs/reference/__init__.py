"""The manual's reference pages, which are written from the declarations in the source."""

from docs.reference import figures, keys, limits, python

PAGES = {
    "keys.md": keys.page,
    "figures.md": figures.page,
    "limits.md": limits.page,
    "python-reference.md": python.page,
}
