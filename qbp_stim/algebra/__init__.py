"""GF(2) linear algebra, polynomials in δ and the bootstrap solver."""
