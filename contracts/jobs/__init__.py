"""Long work in the background, and the work that falls due each day."""
