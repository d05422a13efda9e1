"""A whole study as one zip: its study folder, and workbench.json with the work done on it."""

from lanewise_backend.api.transfer.bundles.loading import load_upload
from lanewise_backend.api.transfer.bundles.writing import write_bundle
