"""What fails and how much is asked for: scenarios, stock bounds, and what a history says of them."""
