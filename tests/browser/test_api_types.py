import shutil
import subprocess
import sys
from pathlib import Path

from tests.browser.steps import FRONTEND
from tests.conftest import skip_without


def test_the_pages_types_match_the_openapi_document():
    node = shutil.which("node", path=Path(sys.executable).parent) or shutil.which("node")
    skip_without(
        "Node and the page's packages", found=node and (FRONTEND / "node_modules").is_dir()
    )
    document = subprocess.check_output([sys.executable, "-m", "lanewise_backend.api.openapi"])
    check = [node, FRONTEND / "scripts" / "api-types.js", "--check"]
    done = subprocess.run(check, input=document, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
