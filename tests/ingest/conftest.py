from tests.ingest.mocks import mock_service  # noqa: F401
