FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY pyproject.toml uv.lock README.md LICENSE ./
ENV UV_PROJECT_ENVIRONMENT=/opt/shopwolf UV_COMPILE_BYTECODE=1
RUN uv sync --locked --no-dev --no-install-project
COPY domain domain
COPY events events
COPY workers workers
COPY shopwolf shopwolf
RUN uv sync --locked --no-dev --no-editable

FROM python:3.11-slim
COPY --from=build /opt/shopwolf /opt/shopwolf
RUN useradd --uid 10001 --create-home shopwolf && install -d -o shopwolf /var/cache/shopwolf
# The solver is compiled for the processor that runs it, so on first start and into a volume, not into the image.
ENV PATH=/opt/shopwolf/bin:$PATH SHOPWOLF_CACHE=/var/cache/shopwolf
USER 10001
WORKDIR /home/shopwolf
CMD ["shopwolf", "--help"]
