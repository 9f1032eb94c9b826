"""The year of a date, and the axis of periods."""
