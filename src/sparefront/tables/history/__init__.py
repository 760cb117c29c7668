"""A demand history, from the forms in which people have it to the checked tables `history` and `periods`."""
