from importlib.metadata import version
from typing import Literal

from fastapi import APIRouter
from pydantic import Field
from sqlalchemy.exc import SQLAlchemyError

import lanewise
from lanewise.study import MEASURES
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import ConfigDep, DispatcherDep, SessionDep
from lanewise_backend.api.schemas import Output
from lanewise_backend.jobs.workers import list_workers

router = APIRouter(tags=["system"])


class HealthOut(Output):
    status: Literal["ok", "degraded"]
    database: bool
    broker: bool
    workers: int = Field(description="Running now. With none, jobs wait.")
    gpu_workers: int


class ConfigOut(Output):
    version: str
    accounts: bool
    tile_url: str = Field(description="Base-map URL with {z}, {x} and {y}; empty for no base map.")
    tile_attribution: str = Field(description="Plain text.")
    max_upload_bytes: int
    methods: list[str]
    measures: list[str]


@router.get("/health", openapi_extra=needs("anyone"))
def read_health(session: SessionDep, config: ConfigDep, dispatcher: DispatcherDep) -> HealthOut:
    """Whether the database and the broker answer, and how many workers are running."""
    try:
        queues = [worker.queue for worker in list_workers(session, config)]
        database = True
    except SQLAlchemyError:
        queues, database = [], False
    broker = dispatcher.reaches_broker()
    return HealthOut(
        status="ok" if broker and "default" in queues else "degraded",
        database=database,
        broker=broker,
        workers=queues.count("default"),
        gpu_workers=queues.count("gpu"),
    )


@router.get("/config", openapi_extra=needs("anyone"))
def read_config(config: ConfigDep) -> ConfigOut:
    """The base map, limits and choices that this server offers."""
    return ConfigOut(
        version=version("lanewise"),
        accounts=config.accounts,
        tile_url=config.tile_url,
        tile_attribution=config.tile_attribution,
        max_upload_bytes=config.max_upload_bytes,
        methods=list(lanewise.METHODS),
        measures=list(MEASURES),
    )
