"""The faults and warnings of a study whose tables have been read."""
