"""What every layer shares: errors, limits, file input and the compiler."""
