"""One function for each rule of the workflow, from files to files."""
