"""Scanned pages: their formats, their regions, and the METS files that bind them."""
