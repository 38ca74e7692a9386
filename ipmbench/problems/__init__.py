"""Problems: the model, the readers, the generators and the libraries."""
