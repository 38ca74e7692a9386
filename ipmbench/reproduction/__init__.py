"""Our counts beside the printed ones: the tables, the verdicts and the sources' claims."""
