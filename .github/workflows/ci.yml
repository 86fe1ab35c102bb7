name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60

    # The tests use Debian's packages. They also mount a small disk and start a Docker engine, which takes a privileged container.
    container:
      image: debian:12
      options: --privileged --init --cgroupns host
      volumes:
        # The engine keeps its images in /tmp, and cannot layer them on the container's own overlay file system.
        - /tmp
        # Debian 12 has only Compose 1, so the job borrows the runner's.
        - /usr/libexec/docker/cli-plugins/docker-compose:/usr/local/bin/docker-compose:ro

    steps:
      - name: Install what Git and the .NET SDK need
        run: apt-get update && apt-get install --yes --no-install-recommends ca-certificates curl git libicu72 procps
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: 10.0.x
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results
          path: artifacts/test-results
