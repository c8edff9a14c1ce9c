# From the repository's root: docker build -f ops/deploy/Dockerfile -t shiqu .
FROM rust:1.95-bookworm AS build
COPY . /source
RUN /source/ops/package

FROM debian:bookworm-slim
COPY --from=build /source/dist/*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/*.deb && rm -rf /tmp/*.deb /var/lib/apt/lists/* \
 && install -d -o shiqu -m 700 /var/lib/shiqu /var/lib/shiqu-nats
USER shiqu
ENV SHIQU_DATA=/var/lib/shiqu
VOLUME /var/lib/shiqu
EXPOSE 7700
ENTRYPOINT ["shiqu"]
CMD ["serve", "--listen", "0.0.0.0:7700", "--allow-plaintext"]
