"""Tests in which a subject chooses between two sounds: preferences and ABX."""

from analysis.choices.abx import abx_panel, abx_subjects
from analysis.choices.bradley_terry import bradley_terry
from analysis.choices.preference import preferences

__all__ = ["abx_panel", "abx_subjects", "bradley_terry", "preferences"]
