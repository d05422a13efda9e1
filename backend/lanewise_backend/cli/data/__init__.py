"""Commands that make or change a study."""
