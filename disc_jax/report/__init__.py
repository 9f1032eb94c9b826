"""Plots, and the pages that a linguist reads."""
