"""The current solution: its arrays, the rules of one visit, and changing it so that the change can be taken back."""
