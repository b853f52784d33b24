"""What each subcommand of `calibration-lab` does."""
