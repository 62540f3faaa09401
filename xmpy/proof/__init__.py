"""Making verdicts true: the check on the user's model, refinement, and exact arithmetic."""
