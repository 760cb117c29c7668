"""What each command does. `cli.py` declares their options and imports them only when called."""
