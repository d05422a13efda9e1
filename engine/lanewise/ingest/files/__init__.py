"""Opening users' files safely, as layers of shapes and text."""
