"""What a day is, what a schedule is, and the rules that join them."""
