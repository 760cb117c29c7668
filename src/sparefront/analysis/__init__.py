"""What fronts and plans mean: merging, validation, hypervolume, drivers."""
