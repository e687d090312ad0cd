name: Release

# A tag drafts a release. A run by hand only builds and tests the executables.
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

  # The upload comes last, so a file that fails any step never leaves its runner.
  executable:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, image: "debian:forky", file: cairn-linux-x86_64 }
          - { runner: ubuntu-24.04-arm, image: "debian:forky", file: cairn-linux-aarch64 }
          - { runner: macos-15, image: "", file: cairn-macos-aarch64 }
          - { runner: windows-2025, image: "", file: cairn-windows-x86_64.exe }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    container:
      image: ${{ matrix.image }}
      # Tests wait for orphaned processes to go, so something has to reap them.
      options: --init
    env:
      FILE: dist/${{ matrix.file }}
      # On Debian the scripts install what they need. Elsewhere the steps below do.
      BUILD: ${{ matrix.image && 'scripts/build' || 'deno run -A --frozen scripts/packing/main.ts' }}
      TEST: ${{ matrix.image && 'scripts/test' || 'deno run -A --frozen scripts/checks/main.ts' }}
    steps:
      - if: runner.os == 'Windows'
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - id: pinned
        run: grep '^deno_version=' scripts/support/setup.sh >>"$GITHUB_OUTPUT"
      - if: runner.os != 'Linux'
        uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ steps.pinned.outputs.deno_version }}
      - if: runner.os != 'Linux'
        uses: haskell-actions/setup@v2
        with:
          ghc-version: "9.10"
          enable-stack: true
      - if: runner.os != 'Linux'
        run: cabal install alex happy c2hs hpack
      - if: runner.os == 'macOS'
        run: brew install fish mercurial nginx pkgconf
      - name: Compile
        run: $BUILD --compile --output "$FILE"
      - name: Start a copy away from the checkout
        run: scripts/packing/smoke.sh "$FILE"
      - name: Compare the tag with the version
        if: github.ref_type == 'tag'
        run: '[[ $("$FILE" --version) == *"Cairn ${GITHUB_REF_NAME#v}" ]]'
      - name: Run the whole suite on that file
        run: $TEST --cairn "$FILE"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.file }}
          path: ${{ env.FILE }}
          if-no-files-found: error

  # A platform that failed is left out, and does not hold back the others.
  draft:
    if: ${{ !cancelled() && github.ref_type == 'tag' && needs.test.result == 'success' }}
    needs: [test, executable]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: List the files that passed, and fail if none did
        run: sha256sum cairn-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes cairn-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
