"""How a chain spends its budget, and the parameters of each stage."""
