"""Long work on stored dams: one cache, and the kinds of analysis that it keeps."""
