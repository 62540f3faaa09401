"""What all compiled code stands on: the decorator, structs, sparse containers, the clock."""
