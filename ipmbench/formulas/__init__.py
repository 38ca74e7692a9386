"""The expression language: parsing, `name(key=value)`, SymPy, LaTeX and the compiled evaluator."""
