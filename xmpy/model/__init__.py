"""The model, options and result as users see them, and the problem as the methods do."""
