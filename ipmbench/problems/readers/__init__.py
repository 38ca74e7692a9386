"""One reader for each format of file. `by_suffix` chooses among them."""
