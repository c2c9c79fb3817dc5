"""One target's curves: the task, its equations, their samples, and the search for them."""
