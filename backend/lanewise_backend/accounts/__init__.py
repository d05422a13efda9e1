"""People, what proves who they are, and their roles in studies."""
