"""Install Lanewise outside the checkout, from a wheel and from a git URL, and plan with each."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tarfile
import time
import venv
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.error import URLError
from urllib.request import Request, urlopen

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 300  # seconds


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        tools = folder / "environment" / "bin"
        venv.create(tools.parent, with_pip=True, symlinks=True)
        # Nothing but Python, git and the shell that npm's scripts need.
        for tool in ("git", "sh"):
            (tools / tool).symlink_to(shutil.which(tool) or tool)
        bare = {**os.environ, "PATH": str(tools)}
        bare["LANEWISE_WORKER_NICENESS"] = "1"  # or it would hardly run beside other checks
        pip = [tools / "python", "-m", "pip", "--quiet"]
        # uv fetches what the wheel asks for in a fraction of pip's time. pip then checks it.
        uv = [sys.executable, "-m", "uv", "pip", "--quiet"]
        wheel, there = build_wheel(folder), f"--python={tools / 'python'}"
        subprocess.run([*uv, "install", there, "--only-binary=:all:", wheel], check=True)
        subprocess.run([*uv, "uninstall", there, "lanewise"], check=True)
        for source in (wheel, f"git+{ROOT.as_uri()}"):
            subprocess.run(
                [*pip, "install", "--only-binary=:all:", source], cwd=folder, env=bare, check=True
            )
            plan_once(tools / "lanewise", bare)
            subprocess.run([*pip, "uninstall", "--yes", "lanewise"], env=bare, check=True)
            print(f"Installed from {Path(str(source)).name}, served the page and found a plan.")


def build_wheel(folder: Path) -> Path:
    """Build it from the source package, which must therefore be whole."""
    build = [sys.executable, "-m", "hatchling", "build", "--directory", folder, "--target"]
    subprocess.run([*build, "sdist"], cwd=ROOT, check=True)
    with tarfile.open(next(folder.glob("*.tar.gz"))) as package:
        package.extractall(folder / "source", filter="data")
    unpacked = next((folder / "source").iterdir())
    assert (unpacked / "backend" / "lanewise_backend" / "page" / "index.html").exists()
    subprocess.run([*build, "wheel"], cwd=unpacked, check=True)
    return next(folder.glob("*.whl"))


def plan_once(command: Path, environment: dict[str, str]) -> None:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    with TemporaryDirectory() as data:
        flags = ["--port", str(port), "--data-dir", data, "--no-browser"]
        with subprocess.Popen([command, "serve", *flags], cwd=data, env=environment) as server:
            try:
                town = ask_until(f"{url}/api/v1/studies", bool)[0]
                with urlopen(url) as page:
                    assert b"/assets/" in page.read()
                scenarios = f"{url}/api/v1/studies/{town['id']}/scenarios"
                ask(scenarios, {"optimize": {"budget": 6, "seconds": 1}})
                found = ask_until(scenarios, lambda all_: all_[0]["job"]["state"] == "done")
                assert found[0]["result"]["gain"] > 0
            finally:
                server.terminate()


def ask(url: str, body: object = None) -> Any:
    sent = None if body is None else json.dumps(body).encode()
    with urlopen(Request(url, sent, {"Content-Type": "application/json"})) as reply:
        return json.load(reply)


def ask_until(url: str, is_ready: Any) -> Any:
    answer, deadline = None, time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            if is_ready(answer := ask(url)):
                return answer
        except (URLError, ConnectionError) as error:
            answer = error
        time.sleep(0.5)
    sys.exit(f"{url} never became ready. Its last answer: {answer}")


if __name__ == "__main__":
    main()
