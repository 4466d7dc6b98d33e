# The image of every Airflow service in docker-compose.yml.
FROM python:3.11.14-slim-trixie

COPY . /source
RUN python /source/tools/export_pins.py > /source/pins.txt \
    && pip install --no-cache-dir --constraint /source/pins.txt \
        "/source[azure,celery,http,mssql,mysql,networks,oracle,pdf,s3,sftp]" \
    && rm -r /source
COPY dags/gridhealth_dags.py /dags/

# Any user in group 0 may run it: compose picks the owner of the project's folder.
RUN install -d -m 0775 /airflow /airflow/logs && chmod -R a+rX /dags
ENV AIRFLOW_HOME=/airflow HOME=/airflow USER=gridhealth
WORKDIR /airflow
USER 50000:0
