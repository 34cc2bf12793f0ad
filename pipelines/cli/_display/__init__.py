"""What the commands print. Its imports are heavy, so commands import it only when they run."""
