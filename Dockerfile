# Two images: `broker`, and `apportion`, which runs any service. Both run as one user, so that each can read what `mesh` writes.
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG RUNTIME_IMAGE=mcr.microsoft.com/dotnet/aspnet:10.0
ARG MOSQUITTO_IMAGE=eclipse-mosquitto:2.0

FROM ${MOSQUITTO_IMAGE} AS broker
USER 1654:1654
ENTRYPOINT ["mosquitto"]
CMD ["-c", "mosquitto.conf"]

FROM ${SDK_IMAGE} AS build
WORKDIR /source
COPY . .
# The tests' build runs the analyzers. Here they would only cost time, and those for Native AOT would download two runtimes.
# A service starts seldom, so ReadyToRun is not worth its time either.
RUN dotnet publish tools/cli --use-current-runtime --no-self-contained --output /app \
    -p:RunAnalyzers=false -p:IsAotCompatible=false -p:PublishReadyToRun=false

FROM ${RUNTIME_IMAGE} AS apportion
RUN mkdir /mesh /data && chown 1654:1654 /mesh /data && ln -s /app/apportion /usr/bin/apportion
COPY deploy/compose/healthy /usr/bin/
COPY deploy/compose/fleet.yaml /etc/apportion/
COPY --from=build /app /app
USER 1654:1654
ENV APPORTION_FLEET=/etc/apportion/fleet.yaml APPORTION_DATA=/data APPORTION_HTTP_PORT=8080
# Otherwise glibc gives threads heaps of their own, and resident memory creeps up as threads come and go.
ENV MALLOC_ARENA_MAX=1
HEALTHCHECK --interval=5s --timeout=5s --start-period=60s CMD ["healthy"]
ENTRYPOINT ["apportion"]
