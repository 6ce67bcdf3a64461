"""The least weight of a vector that passes every check and flips a logical operator."""

from qbp_stim.codes.distance.bounds import DEFAULT_SECONDS, Distance, least, minimum_weight, require_seconds

__all__ = ["DEFAULT_SECONDS", "Distance", "least", "minimum_weight", "require_seconds"]
