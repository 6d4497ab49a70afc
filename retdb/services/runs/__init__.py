"""The lab's runs and their peaks: importing, listing, correcting and removing them."""
