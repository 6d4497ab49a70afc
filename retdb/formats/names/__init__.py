"""What a compound's name means, however it is spelt."""
