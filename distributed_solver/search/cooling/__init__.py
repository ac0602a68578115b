"""The slow decisions, which Python takes between blocks of moves: stage, temperature, weights and target."""
