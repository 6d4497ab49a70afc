"""From a peak and a ladder to an index: the methods, filling gaps, and the uncertainty."""
