#!/bin/sh
# Usage: smoke.sh EXECUTABLE [--build]
#
# Tries a copy of a released executable away from the checkout, with no network. Making and reading
# a project loads the bundled libraries. `--build` also runs it, with the GHC on the PATH.
set -eu
scratch=$(mktemp -d)
trap 'cd / && rm -rf "$scratch"' EXIT
cp "$1" "$scratch"
cairn=$scratch/$(basename "$1")
export STACK_ROOT="$scratch/root"
cd "$scratch"

"$cairn" --version | grep Cairn
"$cairn" new smoke --no-init
cd smoke
version=9.6.6
if [ "${2-}" = --build ]; then version=$(ghc --numeric-version); fi
printf 'snapshot: ghc-%s\nsystem-ghc: true\ninstall-ghc: false\n' "$version" >stack.yaml
"$cairn" ide targets --stdout | grep smoke:exe:smoke-exe
if [ "${2-}" = --build ]; then "$cairn" run --fast | grep 'Hello, world!'; fi
