"""What was agreed and what was delivered."""
