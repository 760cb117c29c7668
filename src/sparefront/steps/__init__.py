"""What the workflow's rules do: each step is a function of a `Job`, from files of a results folder to others."""
