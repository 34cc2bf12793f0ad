"""From ticket sales or station counts to trips between stations."""
