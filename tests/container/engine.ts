/** A stand-in for `docker`, which records each call and runs a container's command on the host. */

import { ghcVersion, Sandbox } from "../support/sandbox.ts";

const architecture = { x86_64: "amd64", aarch64: "arm64" }[Deno.build.arch];

/**
 * An image is a file that holds its id, in `images` or in `registry`. A command gets no variable but
 * those of `--env`, and its program is looked up through the mounts.
 */
const CLIENT = String.raw`#!/bin/bash
here=$(dirname "$0")
{ printf '%s\x1f' "$@"; printf '\x1e'; } >> "$here/calls"
name=$(tr '/' _ <<< "@{!#}")
case $1 in
  --version) echo "Docker version 24.0.07-ce, build afdd53b" ;;
  login) cat > "$here/typed"; [[ $(< "$here/typed") != wrong ]] || { echo "refused: wrong" >&2; exit 1; } ;;
  pull) echo "Downloading"; cp "$here/registry/$name" "$here/images/$name" ;;
  image)
    [[ -f $here/images/$name ]] || { echo "Error response from daemon: No such image: $name" >&2; exit 1; }
    read -r id os < "$here/images/$name"
    printf '[{"Id":"%s","Os":"%s","Architecture":"${architecture}","Config":{"Env":["PATH=%s"]}}]' \
      "$id" "@{os:-linux}" "$here/image-bin:$PATH" ;;
  run)
    variables=(HTTP_PROXY="$HTTP_PROXY" HTTPS_PROXY="$HTTPS_PROXY") volumes=()
    for (( ; $# > 0; )); do
      case $1 in
        --env=*=*) variables+=("@{1#*=}") ;;
        --env=*) key=@{1#*=}; variables+=("$key=@{!key}") ;;
        --volume=*) volumes+=("@{1#*=}") ;;
        --workdir=*) cd "@{1#*=}" ;;
        --interactive) interactive=1 ;;
        sha256:*) variables+=("IMAGE=$1"); program=$2; shift 2; break ;;
      esac
      shift
    done
    for volume in "@{volumes[@]}"; do
      IFS=: read -r source target _ <<< "$volume"
      [[ $target == "$program" ]] && found=$source
    done
    [[ $program != /* ]] && found=$program
    [[ $interactive ]] || exec < /dev/null
    exec env -i "@{variables[@]}" "@{found:?is not mounted}" "$@" ;;
  *) exit 125 ;;
esac
`.replaceAll("@{", "${");

export const dockerProject = (settings) => `resolver: ghc-${ghcVersion}\ndocker: ${settings}\n`;

/** The engine has the image `one`, which the project uses. */
export function dockerSandbox(files = {}) {
  const box = new Sandbox({
    "../engine/docker": CLIENT,
    "../engine/calls": "",
    "../engine/images/one": "sha256:1111\n",
    "../root/config.yaml": "install-ghc: false\n",
    "stack.yaml": dockerProject("{image: one}"),
    ...files,
  });
  box.variables.PATH = `${box.path("../engine")}:${box.variables.PATH}`;
  return box;
}

/** The arguments of each call since this was last asked. */
export function takeCalls(box) {
  const calls = box.read("../engine/calls").split("\x1e").slice(0, -1);
  box.write({ "../engine/calls": "" });
  return calls.map((call) => call.split("\x1f").slice(0, -1));
}
