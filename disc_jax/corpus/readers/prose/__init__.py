"""The running text of documents that were made to be read: Word, PDF, HTML and their like."""
