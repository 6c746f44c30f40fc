"""What would have happened: branches of a recorded session, and the answers that they give."""
