"""`ipmbench compare`: one kernel against its rivals, under a fixed protocol. docs/compare.md describes it."""
