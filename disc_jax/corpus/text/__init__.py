"""From running text to words, and from words to the windows around a target."""
