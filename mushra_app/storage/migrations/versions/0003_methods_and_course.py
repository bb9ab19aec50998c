"""The methods beside MUSHRA, practice, attention checks, and questions during a test."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    document = sa.JSON(none_as_null=True)
    op.add_column("items", sa.Column("dealt", document, nullable=True))

    op.add_column("subjects", sa.Column("outline", sa.Text(), nullable=True))
    op.add_column("subjects", sa.Column("task_answers", document, nullable=True))
    op.add_column("subjects", sa.Column("attention_checks", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("subjects", sa.Column("attention_failed", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("subjects", sa.Column("ended_at", sa.DateTime(), nullable=True))

    op.add_column("trials", sa.Column("kind", sa.Text(), nullable=False, server_default="test"))
    op.add_column("trials", sa.Column("attention_check", sa.Integer(), nullable=True))
    op.add_column("trials", sa.Column("passed", sa.Boolean(), nullable=True))
    op.add_column("trials", sa.Column("response", document, nullable=True))
    op.add_column("trials", sa.Column("answers", document, nullable=True))
    op.add_column("trials", sa.Column("listened_seconds", sa.Double(), nullable=True))

    with op.batch_alter_table("ratings") as ratings:
        ratings.alter_column("score", existing_type=sa.Integer(), type_=sa.Double(), existing_nullable=False)
        ratings.add_column(sa.Column("scale", sa.Text(), nullable=False, server_default=""))
        ratings.add_column(sa.Column("versus", sa.Text(), nullable=True))
        ratings.add_column(sa.Column("x", sa.Text(), nullable=True))
        ratings.add_column(sa.Column("grade", sa.Double(), nullable=True))
        ratings.add_column(sa.Column("reference_grade", sa.Double(), nullable=True))
        ratings.drop_constraint("pk_ratings", type_="primary")
        ratings.create_primary_key("pk_ratings", ["trial_id", "position", "scale"])
