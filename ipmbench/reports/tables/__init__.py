"""Tables. A `Table` holds the texts; `formats` turns it into LaTeX, Markdown and the others."""
