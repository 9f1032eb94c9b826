"""Training of the default encoder's sense adapter. See disc_jax/encoders/adapter.md."""
