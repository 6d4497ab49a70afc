"""`calc`. It comes last, since with --identify it builds an archive of its own."""
