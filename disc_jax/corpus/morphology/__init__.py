"""The forms and spellings of a language's words. `base.py` serves any language without a file."""
