"""The primal and dual simplex methods, and the parts that they share."""
