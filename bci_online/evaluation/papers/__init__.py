"""The protocols of the five papers whose methods `training.methods` holds."""
