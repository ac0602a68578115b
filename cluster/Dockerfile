# One image for the head, the workers and a single machine. From the checkout's root:
#   docker build --file cluster/Dockerfile --tag distributed-solver .
#   docker run --rm --shm-size 1g distributed-solver distributed-solver solve instances/medium/zoned-20.json
FROM python:3.11-slim

# KubeRay's health probes call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY distributed_solver /src/distributed_solver
RUN pip install --no-cache-dir --constraint /src/constraints.txt '/src[cluster]' \
    && useradd --create-home --uid 1000 solver

USER 1000
WORKDIR /home/solver
COPY instances instances

# There is no ENTRYPOINT, since KubeRay gives commands of its own.
CMD ["distributed-solver", "--help"]
