"""Logs on standard error: sentences on a laptop, and one JSON object a line on a server."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from lanewise_backend.config import Config

# What every line should carry for now, such as the id of the request or job under way.
context: ContextVar[dict[str, Any] | None] = ContextVar("context", default=None)

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "color_message"}


class JsonFormatter(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "logger": record.name,
            "message": record.getMessage(),
            **(context.get() or {}),
            **{key: value for key, value in vars(record).items() if key not in _STANDARD},
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def start_logging(config: Config, service: str) -> None:
    handler = logging.StreamHandler()
    if config.json_logs:
        handler.setFormatter(JsonFormatter(service))
        for package in ("lanewise_backend", "lanewise_worker"):
            logging.getLogger(package).setLevel(logging.INFO)
    else:
        handler.setFormatter(logging.Formatter(f"%(asctime)s {service} %(levelname)s: %(message)s"))
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
