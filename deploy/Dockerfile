FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        fonts-liberation libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/*
RUN --mount=type=bind,target=/source,rw \
    pip install --no-cache-dir --constraint /source/requirements.txt /source
RUN useradd --system --create-home heatportal && install -d -m 700 -o heatportal /data
USER heatportal
ENV HEATPORTAL_DATA_DIR=/data
CMD ["heatportal", "serve", "--host", "0.0.0.0"]
