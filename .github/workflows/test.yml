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
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        # GHC 9.0 and GHC 9.6.
        image: ["debian:12", "debian:13"]
    container:
      image: ${{ matrix.image }}
      # Tests wait for orphaned processes to go, so something has to reap them.
      options: --init
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test
