"""Reports on a dam or a portfolio, each one HTML file that opens offline and prints well."""
