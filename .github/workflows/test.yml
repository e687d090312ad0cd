name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        # Debian 12, 13 and 14, which have GHC 9.0, 9.6 and 9.10.
        image: ["debian:bookworm", "debian:trixie", "debian:forky"]
    container:
      image: ${{ matrix.image }}
      # Tests wait for orphaned processes to go, so something has to reap them.
      options: --init
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test
