"""Text for documents, in which what a user wrote stays text."""
