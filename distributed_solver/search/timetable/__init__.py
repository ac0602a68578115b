"""Exact times under every rule. This is the only place where a schedule is found valid and kept."""
