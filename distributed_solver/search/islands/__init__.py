"""What the chains of the local search do for each other between epochs. Nothing here is compiled."""
