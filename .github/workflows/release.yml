name: Release

# A tag drafts a release. A run by hand only builds and smoke-tests the executables.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  compile:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, file: cairn-linux-x86_64 }
          - { runner: ubuntu-24.04-arm, file: cairn-linux-aarch64 }
          - { runner: macos-15, file: cairn-macos-aarch64 }
          - { runner: windows-2025, file: cairn-windows-x86_64.exe }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 20
    env:
      FILE: dist/${{ matrix.file }}
    steps:
      - uses: actions/checkout@v4
      - id: pinned
        run: grep '^deno_version=' scripts/support/setup.sh | tr -d '\r' >>"$GITHUB_OUTPUT"
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ steps.pinned.outputs.deno_version }}
      - run: deno run -A --frozen scripts/packing/main.ts --compile --output "$FILE"
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y ghc
      - name: Smoke test
        run: scripts/packing/smoke.sh "$FILE" ${{ runner.os == 'Linux' && '--build' || '' }}
      - name: Compare the tag with the version
        if: github.ref_type == 'tag'
        run: '[[ $("$FILE" --version) == *"Cairn ${GITHUB_REF_NAME#v}" ]]'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.file }}
          path: ${{ env.FILE }}
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [test, compile]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum cairn-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes cairn-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
