"""Decoders: a detector error model goes in, predictions come out."""
