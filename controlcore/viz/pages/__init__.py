"""What only the book's pages need: captions, self-checks, their look, and an upload button."""
