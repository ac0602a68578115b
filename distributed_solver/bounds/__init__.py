"""How little a day can cost: counting bounds, a relaxation, MILP models and causes of infeasibility."""
