"""Matrices and CSS codes in files."""
