"""Regenerate the tables and figures of Zafar and Nicholls (2022)."""
