"""Tables of peaks, and the runs in them."""
