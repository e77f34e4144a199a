"""What every feature shares: money, formats, database guards, admin and command bases."""
