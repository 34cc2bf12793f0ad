"""From the trains of another format to a complete scenario folder."""
