from importlib.metadata import version

from fastapi import APIRouter
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

import lanewise
from lanewise.study import MEASURES
from lanewise_backend.api.dependencies import ConfigDep, DispatcherDep, SessionDep
from lanewise_backend.api.schemas import ConfigOut, HealthOut

router = APIRouter(tags=["system"])


@router.get("/health")
def read_health(session: SessionDep, dispatcher: DispatcherDep) -> HealthOut:
    """Whether the database and the broker answer."""
    try:
        database = session.scalar(select(1)) == 1
    except SQLAlchemyError:
        database = False
    broker = dispatcher.reaches_broker()
    status = "ok" if database and broker else "degraded"
    return HealthOut.model_validate({"status": status, "database": database, "broker": broker})


@router.get("/config")
def read_config(config: ConfigDep) -> ConfigOut:
    """The base map, limits and choices that this server offers."""
    return ConfigOut(
        version=version("lanewise"),
        tile_url=config.tile_url,
        tile_attribution=config.tile_attribution,
        max_upload_bytes=config.max_upload_bytes,
        methods=list(lanewise.METHODS),
        measures=list(MEASURES),
    )
