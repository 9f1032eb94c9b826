"""Training of the encoders' sense adapters. See disc_jax/encoders/adapter.md."""
