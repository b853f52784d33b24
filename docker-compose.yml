# Put POSTGRES_PASSWORD in .env first; docs/operations.md has the steps.
name: calibration-lab

x-lab: &lab
  build: .
  init: true
  restart: unless-stopped
  user: lab
  volumes:
    - data:/data
  environment:
    DATABASE_URL: postgresql://lab:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@postgres:5432/lab
    REDIS_URL: redis://redis:6379/0
    CALIBRATION_LAB_HTTPS: ${CALIBRATION_LAB_HTTPS:-}
    CALIBRATION_LAB_HOSTS: ${CALIBRATION_LAB_HOSTS:-*}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}

# The web service migrates, so the others wait for it.
x-after-web: &after-web
  web:
    condition: service_healthy
  redis:
    condition: service_healthy

services:
  web:
    <<: *lab
    command: [calibration-lab, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${LISTEN:-8000}:8000
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 10s
      timeout: 10s
      start_period: 120s

  worker:
    <<: *lab
    command: [celery, -A, calibration_lab.celery, worker, --concurrency, "2", --loglevel, warning]
    depends_on: *after-web
    healthcheck:
      test: [CMD-SHELL, "celery -A calibration_lab.celery inspect ping --destination celery@$$(hostname) --timeout 10"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  beat:
    <<: *lab
    command: [celery, -A, calibration_lab.celery, beat, --loglevel, warning]
    depends_on: *after-web
    healthcheck:
      # Beat rewrites its schedule every few minutes.
      test: [CMD-SHELL, "find $$CALIBRATION_LAB_DATA -maxdepth 1 -name 'beat-schedule*' -mmin -10 | grep -q ."]
      interval: 60s
      timeout: 10s
      start_period: 60s

  postgres:
    image: postgres:16-bookworm
    restart: unless-stopped
    user: postgres
    environment:
      POSTGRES_USER: lab
      POSTGRES_DB: lab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lab]
      interval: 5s
      timeout: 5s
      retries: 12

  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    user: redis
    # It keeps nothing: what is pending is in the database.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  data:
  database:
