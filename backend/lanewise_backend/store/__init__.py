"""The database: the same tables on SQLite and on PostGIS."""
