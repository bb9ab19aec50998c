"""The tables. A change here needs a migration in `migrations/versions`."""

from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    Dialect,
    Double,
    ForeignKey,
    Index,
    MetaData,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from mushra_app.studies.settings import Settings

STATES = ("draft", "open", "paused", "closed")


def now() -> datetime:
    """Times are UTC, stored without a zone because SQLite has none."""
    return datetime.now(UTC).replace(tzinfo=None)


@lru_cache(maxsize=64)
def parse_settings(settings_json: str) -> Settings:
    return Settings.model_validate_json(settings_json)


class Score(TypeDecorator[float]):
    """A whole score is read as an int, so that exports say 80 and not 80.0."""

    impl = Double
    cache_ok = True

    def process_result_value(self, value: float | None, dialect: Dialect) -> float | None:
        return int(value) if value is not None and value == int(value) else value


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {str: Text}


class Study(Base):
    __tablename__ = "studies"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    key: Mapped[str] = mapped_column(unique=True)
    """The random part of the subjects' link."""
    state: Mapped[str]
    simulated: Mapped[bool] = mapped_column(default=False)
    settings_json: Mapped[str]
    folder: Mapped[str]
    """The frozen folder, relative to the data folder."""
    levels: Mapped[str]
    source: Mapped[str]
    """The folder that it was frozen from; relative if that is inside the data folder."""
    source_settings: Mapped[str]
    """The settings as last read from there. They differ from `settings_json` after an edit in the console."""
    audio_digest: Mapped[str]
    subjects_started: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[datetime] = mapped_column(default=now)
    findings: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    """The warnings of the check with which it was prepared; None if they were not kept."""
    restarted_after: Mapped[int] = mapped_column(default=0, server_default="0")
    """`subjects_started` when it was last prepared again, which deleted all those subjects."""
    erasing: Mapped[int] = mapped_column(default=0, server_default="0")
    """How many erased subjects may still be in SQLite's write-ahead log; see `subjects.erasure`."""

    @property
    def settings(self) -> Settings:
        return parse_settings(self.settings_json)

    @property
    def title(self) -> str:
        return self.settings.title or self.name


class Item(Base):
    __tablename__ = "items"
    __table_args__ = (UniqueConstraint("study_id", "name"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    study_id: Mapped[int] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    name: Mapped[str]
    rate: Mapped[int]
    frames: Mapped[int]
    sounds: Mapped[dict[str, str]] = mapped_column(JSON)
    """Each condition's file, relative to the frozen folder."""
    mixture: Mapped[str | None]
    assigned: Mapped[int] = mapped_column(default=0)
    """How many subjects that count (no previews, none excluded or idle) were given this item."""
    dealt: Mapped[dict[str, dict[str, int]] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    """By task, how often those subjects were given each of its trials; see `subjects.dealing`."""


class Invitation(Base):
    """A personal link. Its token becomes the token of the subject who follows it."""

    __tablename__ = "invitations"
    __table_args__ = (UniqueConstraint("study_id", "label"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    study_id: Mapped[int] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    token: Mapped[str] = mapped_column(unique=True)
    label: Mapped[str | None]
    preview: Mapped[bool] = mapped_column(default=False)


class Subject(Base):
    __tablename__ = "subjects"
    __table_args__ = (
        UniqueConstraint("study_id", "code"),
        UniqueConstraint("study_id", "participant", "invited"),
        Index(None, "study_id", "created_at"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    study_id: Mapped[int] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    code: Mapped[str]
    """The generated name in exports."""
    token: Mapped[str] = mapped_column(unique=True)
    """The secret in the subject's cookie."""
    salt: Mapped[str]
    """Never leaves the server. It hides conditions in URLs and seeds the headphone check."""
    participant: Mapped[str | None]
    """The id from the URL or, if `invited`, the personal link's label."""
    invited: Mapped[bool] = mapped_column(default=False)
    preview: Mapped[bool] = mapped_column(default=False)
    item_ids: Mapped[list[int]] = mapped_column(JSON)
    reached: Mapped[int] = mapped_column(default=0)
    """The first step that is not done."""
    place: Mapped[int] = mapped_column(default=0)
    """The step last shown, which is before `reached` after going back."""
    answers: Mapped[dict[str, str]] = mapped_column(JSON, default=dict)
    headphone_scores: Mapped[list[int]] = mapped_column(JSON, default=list)
    """Right answers in each attempt."""
    headphones_passed: Mapped[bool | None]
    excluded: Mapped[str | None]
    """The experimenter's reason."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    finished_at: Mapped[datetime | None]
    outline: Mapped[str | None]
    """The order of their tasks, trials and pages; see `subjects.steps`. None: every item in every task."""
    task_answers: Mapped[dict[str, dict[str, str]] | None] = mapped_column(JSON(none_as_null=True))
    """By task, the answers to the questions after it. `answers` has those that are asked once."""
    attention_checks: Mapped[int] = mapped_column(default=0, server_default="0")
    """How many they have answered."""
    attention_failed: Mapped[int] = mapped_column(default=0, server_default="0")
    ended_at: Mapped[datetime | None]
    """When failed attention checks ended the test early. Such a subject never finishes."""
    active_at: Mapped[datetime | None] = mapped_column(default=now)
    """Roughly when they last made a request. For this and the next three, see `subjects.attendance`."""
    idle: Mapped[bool] = mapped_column(default=False, server_default=false())
    """They were found to have left, and were taken out of the items' tally."""
    due_since: Mapped[datetime | None]
    """When they reached the step that is due."""
    fetched_sound: Mapped[bool | None]
    """Whether they were ever sent a sound; None if that was not watched."""

    study: Mapped[Study] = relationship(lazy="joined", innerjoin=True)


class Trial(Base):
    __tablename__ = "trials"
    __table_args__ = (UniqueConstraint("subject_id", "task", "number"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    subject_id: Mapped[int] = mapped_column(ForeignKey("subjects.id", ondelete="CASCADE"))
    task: Mapped[str]
    number: Mapped[int]
    """From 1, in the order of presentation within the task. Practice trials count down from -1."""
    item_id: Mapped[int] = mapped_column(ForeignKey("items.id"), index=True)
    repeat: Mapped[int]
    conditions: Mapped[list[str]] = mapped_column(JSON)
    """In the order of the page's sounds."""
    draft: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    """The sliders as they were left. Never exported."""
    revision: Mapped[int] = mapped_column(default=0)
    """How many times it was saved. With `writer` and `sequence`, see `listening.submissions`."""
    writer: Mapped[str | None]
    sequence: Mapped[int] = mapped_column(default=0)
    seconds: Mapped[float | None]
    submitted_at: Mapped[datetime | None]
    kind: Mapped[str] = mapped_column(default="test", server_default="test")
    """test, practice or attention. Only a test has ratings."""
    attention_check: Mapped[int | None]
    """Which of its task's attention checks it is, from 0."""
    passed: Mapped[bool | None]
    response: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    """The page's controls as they were saved; None for a MUSHRA test, whose ratings say the same."""
    answers: Mapped[dict[str, str] | None] = mapped_column(JSON(none_as_null=True))
    """To the questions after it."""
    listened_seconds: Mapped[float | None]
    """How long its rated sounds played, together, where the task sets a minimum."""
    opened_at: Mapped[datetime | None]
    """When the step before it was done."""
    server_seconds: Mapped[float | None]
    """From then until it was first saved, with any waiting and any pause."""

    item: Mapped[Item] = relationship(lazy="joined", innerjoin=True)
    ratings: Mapped[list["Rating"]] = relationship(order_by="Rating.position", passive_deletes="all")


class Rating(Base):
    """A row of the export. The task's method says what the score means; see `operations.methods`."""

    __tablename__ = "ratings"

    trial_id: Mapped[int] = mapped_column(ForeignKey("trials.id", ondelete="CASCADE"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    """From 1, left to right."""
    condition: Mapped[str]
    score: Mapped[float] = mapped_column(Score)
    plays: Mapped[int]
    scale: Mapped[str] = mapped_column(primary_key=True, default="", server_default="")
    """Its name, where a page has several."""
    versus: Mapped[str | None]
    x: Mapped[str | None]
    grade: Mapped[float | None]
    reference_grade: Mapped[float | None]


class Access(Base):
    """The console's one row: how to sign in."""

    __tablename__ = "console_access"

    id: Mapped[int] = mapped_column(primary_key=True)
    secret_key: Mapped[str]
    """Signs the console's cookie, on every server."""
    setup_token: Mapped[str | None]
    """The one-time link, until there is a password."""
    password_hash: Mapped[str | None]
    failures: Mapped[int] = mapped_column(default=0)
    """Wrong passwords in a row, from anywhere."""
    locked_until: Mapped[datetime | None]
    url: Mapped[str | None]
    """Where the studies were last served, for commands that print links."""


class SignIn(Base):
    __tablename__ = "console_sessions"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    expires_at: Mapped[datetime]


class Job(Base):
    __tablename__ = "jobs"

    id: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(unique=True)
    """Names its page and its folder."""
    kind: Mapped[str]
    study_id: Mapped[int | None] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"), index=True)
    arguments: Mapped[dict[str, Any]] = mapped_column(JSON)
    uploads: Mapped[dict[str, str]] = mapped_column(JSON)
    """The token of each field's upload."""
    state: Mapped[str] = mapped_column(default="queued", index=True)
    """queued, running, done, failed, cancelled or outdated."""
    claim: Mapped[str | None]
    """Names one attempt. Only the server that holds it may report on the job."""
    server: Mapped[str | None]
    seen_at: Mapped[datetime | None]
    """When that server last reported."""
    deaths: Mapped[int] = mapped_column(default=0)
    done: Mapped[int] = mapped_column(default=0)
    total: Mapped[int] = mapped_column(default=0)
    label: Mapped[str] = mapped_column(default="")
    basis: Mapped[str | None]
    """A stamp of the ratings that it started from."""
    outcome: Mapped[dict[str, Any]] = mapped_column(JSON, default=dict)
    """The fields of `jobs.run.Outcome`."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    ended_at: Mapped[datetime | None]

    study: Mapped[Study | None] = relationship()

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")
