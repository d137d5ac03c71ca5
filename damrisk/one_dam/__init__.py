"""One dam, with no portfolio: its assessment, its trials, and what its risk rests on."""
