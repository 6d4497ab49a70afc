"""What all the science shares, and knows nothing of chromatography: arrays, groups, flags."""
