"""What the report says. Each function yields the blocks of one section."""
