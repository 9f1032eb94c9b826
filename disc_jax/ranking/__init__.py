"""Many words from one corpus, ranked by how much they changed."""
