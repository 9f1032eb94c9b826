"""What the senses are like, and how a reader reshapes them."""
