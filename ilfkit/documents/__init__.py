"""A result to Markdown, HTML, PDF, Word and Excel."""
