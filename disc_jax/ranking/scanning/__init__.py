"""The parts of `scan`, from the vectors of a survey to its table and its page."""
