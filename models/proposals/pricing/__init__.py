"""What a change saves passengers: screened, then estimated, then confirmed by simulation."""
