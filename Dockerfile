FROM python:3.12-slim-bookworm

RUN apt-get update \
    && apt-get install --yes --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 lab \
    && install --directory --owner lab --mode 700 /data

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -rf /src

ENV CALIBRATION_LAB_DATA=/data PYTHONUNBUFFERED=1
USER lab
WORKDIR /home/lab
VOLUME /data
EXPOSE 8000
CMD ["calibration-lab", "serve", "--host", "0.0.0.0", "--port", "8000"]
