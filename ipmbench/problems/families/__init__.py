"""The built-in problems. `catalogue` names them all."""
