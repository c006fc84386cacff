# The first stage builds the Debian package, and the second holds only that and what it depends on.

FROM debian:12-slim AS build
WORKDIR /src
COPY . .
RUN apt-get update && apt-get install -y --no-install-recommends make && make deb

FROM debian:12-slim
COPY --from=build /src/build/realqe_*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/realqe_*.deb ca-certificates \
    && rm -rf /tmp/realqe_*.deb /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin realqe \
    && install -d -o realqe -g realqe /var/lib/realqe

USER 10001:10001
# The database is realqe.db in the working directory.
WORKDIR /var/lib/realqe
VOLUME /var/lib/realqe
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s CMD ["realqe", "health"]
ENTRYPOINT ["realqe"]
CMD ["serve", "--listen", "0.0.0.0:8080", "--token-file", "/run/secrets/realqe-tokens"]
