# Build from the root of the repository:  docker build -f deploy/Dockerfile -t busbridge:0.1.0 .
FROM python:3.11.14-slim-bookworm AS base

FROM base AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY deploy/requirements.txt deploy/build-requirements.txt ./
RUN python -m venv /opt/busbridge \
    && /opt/busbridge/bin/pip install --require-hashes --only-binary :all: -r requirements.txt \
    && python -m pip install --require-hashes --only-binary :all: -r build-requirements.txt
COPY pyproject.toml hatch_build.py README.md ./
COPY service service
RUN python -m hatchling build --target wheel \
    && /opt/busbridge/bin/pip install --no-deps --no-index dist/busbridge-*.whl

FROM base
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/busbridge busbridge
COPY --from=build /opt/busbridge /opt/busbridge
COPY deploy/healthcheck.py /opt/busbridge/
# A container's loopback cannot be published, so the image listens on all of its interfaces.
ENV PATH=/opt/busbridge/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    BUSBRIDGE_SERVICE__HTTP=0.0.0.0:8080 \
    XDG_CACHE_HOME=/tmp/cache \
    XDG_STATE_HOME=/var/lib/busbridge
USER 10001:10001
WORKDIR /var/lib/busbridge
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=120s \
    CMD ["python", "/opt/busbridge/healthcheck.py"]
ENTRYPOINT ["busbridge"]
CMD ["serve"]
