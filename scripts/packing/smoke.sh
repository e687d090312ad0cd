#!/bin/sh
# Usage: smoke.sh EXECUTABLE
#
# Tries a copy of a released executable away from the checkout, with no network. Making and reading
# a project loads the bundled libraries. It needs no GHC.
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
printf 'snapshot: ghc-9.10.3\nsystem-ghc: true\ninstall-ghc: false\n' >stack.yaml
"$cairn" ide targets --stdout | grep smoke:exe:smoke-exe
