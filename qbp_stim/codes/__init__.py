"""Classical inputs, the product, named families, logical operators, distance and matrix files."""
