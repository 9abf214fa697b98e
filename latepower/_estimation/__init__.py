"""The estimators that the pilot analysis and the simulator share."""
