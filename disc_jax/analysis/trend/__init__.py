"""Trends: the one model behind every claim about a fit with answers."""
