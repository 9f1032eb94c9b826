"""The release, in a file of its own so that no module needs to import the whole package."""

VERSION = "0.4.0"
