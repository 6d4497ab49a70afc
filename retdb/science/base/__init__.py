"""What all the science shares: arrays, groups, hashes, small numerical tools, and the flags."""
