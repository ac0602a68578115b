"""What a planner does with a schedule: review it, see why trucks are late, and plan again."""
