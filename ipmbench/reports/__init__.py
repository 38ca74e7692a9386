"""Reports: statistics, tables, figures and the HTML page, all made from records."""
