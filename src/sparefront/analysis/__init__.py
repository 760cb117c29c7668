"""What fronts and plans mean: validation, hypervolume, drivers and risks."""
