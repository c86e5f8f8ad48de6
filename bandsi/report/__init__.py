"""JSON, LaTeX, plots and HTML."""
