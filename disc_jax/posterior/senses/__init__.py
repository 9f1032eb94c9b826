"""The file of senses, which a report's workbench saves too. docs/reference.md has its layout."""
