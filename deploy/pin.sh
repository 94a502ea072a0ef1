#!/bin/sh
# Pins the image's Python packages, with hashes, from pyproject.toml. Needs uv. Pass --upgrade for newer ones.
set -eu
cd "$(dirname "$0")/.."

pin() {
    uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate "$@"
}

pin pyproject.toml --output-file deploy/requirements.txt "$@"
python3 -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"], sep="\n")' |
    pin - --output-file deploy/build-requirements.txt "$@"
