"""How short a day can be at best: counting bounds, MILP models and causes of infeasibility."""
