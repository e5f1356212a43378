"""From an LSL stream to named EEG samples."""
