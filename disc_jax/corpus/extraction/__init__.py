"""From the documents that a reader yields to the `Snippets` of each target."""
