"""Problems: the model, the readers, the built-in families and the libraries."""
