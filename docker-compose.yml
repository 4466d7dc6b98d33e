# gridhealth on Airflow 3 with Celery workers. Copy .env.example to .env, fill it in, then:
#
#   docker compose up --build --detach --wait
#
# docs/airflow.md says what has been tested.
name: gridhealth

x-settings: &settings
  GRIDHEALTH_PROJECT: /project
  GRIDHEALTH_DATABASE_URL: postgresql://gridhealth:${WAREHOUSE_PASSWORD:?set it in .env}@warehouse:5432/gridhealth
  AIRFLOW_HOME: /airflow
  AIRFLOW__API__BASE_URL: http://127.0.0.1:${AIRFLOW_PORT:-8080}
  AIRFLOW__API__HOST: api-server
  AIRFLOW__API__PORT: "8080"
  AIRFLOW__API__SECRET_KEY: ${AIRFLOW_SECRET_KEY:?set it in .env}
  AIRFLOW__API_AUTH__JWT_SECRET: ${AIRFLOW_JWT_SECRET:?set it in .env}
  AIRFLOW__CELERY__BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  AIRFLOW__CELERY__RESULT_BACKEND: db+postgresql+psycopg2://airflow:${METADATA_PASSWORD:?set it in .env}@metadata:5432/airflow
  AIRFLOW__CELERY__WORKER_CONCURRENCY: ${TASKS_PER_WORKER:-2}
  AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION: "false"
  AIRFLOW__CORE__DAGS_FOLDER: /dags
  AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
  AIRFLOW__CORE__EXECUTOR: CeleryExecutor
  AIRFLOW__CORE__FERNET_KEY: ${AIRFLOW_FERNET_KEY:?set it in .env}
  AIRFLOW__CORE__HOSTNAME_CALLABLE: socket.gethostname
  AIRFLOW__CORE__LOAD_EXAMPLES: "false"
  AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /airflow/users.json
  AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://airflow:${METADATA_PASSWORD:?set it in .env}@metadata:5432/airflow
  AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT: "60"

x-airflow: &airflow
  build: .
  init: true
  # The owner of the project's folder, who must be able to write the report there.
  user: ${PROJECT_OWNER_UID:?set it in .env}:0
  # Also passes on the notifications' URLs, and the variables that sources name.
  env_file: .env
  environment: *settings
  volumes:
    # In the short form, a folder's bare name would be taken for a new, empty volume.
    - type: bind
      source: ${PROJECT_FOLDER:?set it in .env}
      target: /project
      bind: {create_host_path: false}
    # Shared with the API server, so that no other service has to serve its logs.
    - logs:/airflow/logs
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-patience: &patience
  interval: 30s
  timeout: 30s
  retries: 5
  start_period: 120s

x-postgres: &postgres
  image: postgres:18.1
  # Keepalives free the locks of a worker whose machine has vanished.
  command: [postgres, -c, tcp_keepalives_idle=60, -c, tcp_keepalives_interval=10]
  shm_size: 256mb
  restart: unless-stopped
  healthcheck:
    test: [CMD, pg_isready, --host, 127.0.0.1]
    interval: 5s
    retries: 24

services:
  warehouse:
    <<: *postgres
    environment:
      POSTGRES_USER: gridhealth
      POSTGRES_PASSWORD: ${WAREHOUSE_PASSWORD:?set it in .env}
    ports:
      - 127.0.0.1:${WAREHOUSE_PORT:-5432}:5432
    volumes:
      - warehouse:/var/lib/postgresql

  # Airflow's own records.
  metadata:
    <<: *postgres
    environment:
      POSTGRES_USER: airflow
      POSTGRES_PASSWORD: ${METADATA_PASSWORD:?set it in .env}
    volumes:
      - metadata:/var/lib/postgresql

  redis:
    image: redis:7.2.11
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    restart: unless-stopped
    healthcheck:
      test: [CMD-SHELL, redis-cli -u redis://redis:6379 ping | grep PONG]
      interval: 5s
      retries: 24

  migrate:
    <<: *airflow
    command: [airflow, db, migrate]
    restart: "no"
    depends_on:
      metadata: {condition: service_healthy}
      warehouse: {condition: service_healthy}

  api-server:
    <<: *airflow
    hostname: api-server
    environment:
      <<: *settings
      AIRFLOW_ADMIN_PASSWORD: ${AIRFLOW_ADMIN_PASSWORD:?set it in .env}
    command:
      - sh
      - -c
      - |
        set -e
        (umask 077; python -c 'import json, os; print(json.dumps({"admin": os.environ["AIRFLOW_ADMIN_PASSWORD"]}))' > "$$AIRFLOW_HOME/users.json")
        exec airflow api-server
    ports:
      - 127.0.0.1:${AIRFLOW_PORT:-8080}:8080
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://api-server:8080/api/v2/monitor/health')"]

  scheduler:
    <<: *airflow
    command: [airflow, scheduler, --skip-serve-logs]
    healthcheck:
      <<: *patience
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

  dag-processor:
    <<: *airflow
    command: [airflow, dag-processor]
    healthcheck:
      <<: *patience
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  worker:
    <<: *airflow
    # A killed worker's pid file would keep the restarted container from starting.
    command: [sh, -c, 'rm -f "$$AIRFLOW_HOME/airflow-worker.pid"; exec airflow celery worker --skip-serve-logs']
    deploy:
      replicas: ${WORKERS:-2}
    stop_grace_period: 5m
    depends_on:
      api-server: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      <<: *patience
      test: [CMD-SHELL, 'celery --app airflow.providers.celery.executors.celery_executor.app inspect ping --timeout 10 --destination "celery@$$HOSTNAME"']

volumes:
  warehouse:
  metadata:
  logs:
