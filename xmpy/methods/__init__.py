"""Three methods that leave the edges: active set, feasible direction and relaxation."""
