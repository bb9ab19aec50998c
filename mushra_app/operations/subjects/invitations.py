"""Personal links, by label or by number."""

from collections.abc import Sequence
from itertools import count, islice

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.operations.subjects.roster import invitations, invite
from mushra_app.storage.models import Invitation, Study


def personal_links(study: Study, labels: Sequence[str], numbered: int = 0) -> list[Invitation]:
    """A link for each label, and `numbered` new ones labelled p001, p002..."""
    if not 0 <= numbered <= limits.MAX_INVITATIONS:
        raise MushraError(f"Ask for 1 to {limits.MAX_INVITATIONS:,} links at once.")
    taken = {*labels, *(invitation.label for invitation in invitations(study))}
    free = (label for number in count(1) if (label := f"p{number:03}") not in taken)
    return invite(study, [*labels, *islice(free, numbered)])
