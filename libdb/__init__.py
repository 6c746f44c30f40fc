"""What is stored: the two databases, plans and logs."""
