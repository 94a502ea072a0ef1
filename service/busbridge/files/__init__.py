"""Reading files as people and spreadsheets save them."""
