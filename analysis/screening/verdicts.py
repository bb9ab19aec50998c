"""What one screening method says, before anybody overrides it."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Verdicts:
    measures: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The method's figures, indexed by the subjects whom it could judge."""
    reasons: dict[str, str] = field(default_factory=dict)
    """Why each flagged subject is flagged."""
    notes: tuple[str, ...] = ()

    @classmethod
    def not_run(cls, cause: str) -> "Verdicts":
        return cls(
            notes=(f"Subjects were not screened on the hidden reference and the anchors, because {cause}.",)
        )
