"""What pages, reports and commands all say."""
