from tests.databases import database, postgres, use_database  # noqa: F401
