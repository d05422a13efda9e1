"""`python -m lanewise_backend.api.openapi` prints the OpenAPI document, with no database."""

import json

from lanewise_backend.api.app import create_app
from lanewise_backend.config import read_config

if __name__ == "__main__":
    print(json.dumps(create_app(read_config(env={})).openapi(), indent=2))
