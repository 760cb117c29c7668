"""Studies, plans, failures and figures as plain typed data, with the rules of what is valid."""
