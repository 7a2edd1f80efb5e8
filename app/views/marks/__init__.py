"""Marks on the page, in a list and over the whole recording."""
