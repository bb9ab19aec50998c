"""The mixed model: subjects and items as crossed random effects. `reml` fits it, and `tables` reports it."""

from analysis.mixed.tables import MixedModel, mixed_model

__all__ = ["MixedModel", "mixed_model"]
