"""Small encoders, trained from nothing, that know a use by what would fit in its place."""
