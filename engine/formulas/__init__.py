"""Formulas, tables and distributions: from their expressions to arrays."""
