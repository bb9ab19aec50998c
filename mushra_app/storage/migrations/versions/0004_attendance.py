"""Subjects who go idle, the server's own timing of trials, and what became of deleted subjects."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("studies", sa.Column("restarted_after", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("studies", sa.Column("erasing", sa.Integer(), nullable=False, server_default="0"))

    op.add_column("subjects", sa.Column("active_at", sa.DateTime(), nullable=True))
    op.add_column("subjects", sa.Column("idle", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("subjects", sa.Column("due_since", sa.DateTime(), nullable=True))
    op.add_column("subjects", sa.Column("fetched_sound", sa.Boolean(), nullable=True))
    op.execute(
        "UPDATE subjects SET active_at = "
        "COALESCE((SELECT MAX(submitted_at) FROM trials WHERE trials.subject_id = subjects.id), created_at)"
    )

    op.add_column("trials", sa.Column("opened_at", sa.DateTime(), nullable=True))
    op.add_column("trials", sa.Column("server_seconds", sa.Double(), nullable=True))
