"""The archive as a whole: creating, checking and copying it, its history, and the demo."""
