"""What a caller holds in Python, checked and brought into one form."""
