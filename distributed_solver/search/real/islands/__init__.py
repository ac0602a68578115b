"""What the chains on a real day do for each other between epochs. Nothing here is compiled."""
