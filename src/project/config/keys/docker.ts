/** Building inside a Docker container. */

import { key, optionalKey } from "../key.ts";
import { boolean, list, text, words } from "../shapes.ts";
import { standIn } from "../support.ts";

const merge = "highest-first";

export const dockerKeys = {
  "docker.enable": key(
    boolean,
    false,
    "Run in a container. A project's `docker:` section implies it.",
    standIn,
    { flag: "--[no-]docker" },
  ),
  "docker.repo": optionalKey(
    text,
    "The repository of the image, which is tagged by snapshot.",
    standIn,
    { flag: "--docker-repo NAME" },
  ),
  "docker.image": optionalKey(text, "The exact image.", standIn, { flag: "--docker-image IMAGE" }),
  "docker.registry-login": optionalKey(boolean, "Log in before pulling.", standIn, {
    flag: "--[no-]docker-registry-login",
  }),
  "docker.registry-username": optionalKey(text, "The user name for the registry.", standIn, {
    flag: "--docker-registry-username NAME",
  }),
  "docker.registry-password": optionalKey(text, "The password for the registry.", standIn, {
    flag: "--docker-registry-password PASSWORD",
  }),
  "docker.auto-pull": key(boolean, true, "Pull the image when it is missing.", standIn, {
    flag: "--[no-]docker-auto-pull",
  }),
  "docker.detach": key(boolean, false, "Run the container in the background.", standIn, {
    flag: "--[no-]docker-detach",
  }),
  "docker.persist": key(boolean, false, "Keep the container when it ends.", standIn, {
    flag: "--[no-]docker-persist",
  }),
  "docker.container-name": optionalKey(text, "The container's name.", standIn, {
    flag: "--docker-container-name NAME",
  }),
  "docker.network": optionalKey(text, "The container's network.", standIn, {
    flag: "--docker-network NETWORK",
  }),
  "docker.run-args": key(words, [], "More arguments for `docker run`.", standIn, {
    merge: "highest-last",
    flag: "--docker-run-args ARGS",
  }),
  "docker.mount": key(list(text), [], "Folders to mount, as `PATH` or `HOST:CONTAINER`.", standIn, {
    merge,
    flag: "--docker-mount MOUNT",
  }),
  "docker.mount-mode": optionalKey(text, "A suffix for each mount, such as `delegated`.", standIn, {
    flag: "--docker-mount-mode SUFFIX",
  }),
  "docker.env": key(list(text), [], "Variables for the container.", standIn, {
    merge: "highest-last",
    flag: "--docker-env NAME=VALUE",
  }),
  "docker.stack-exe": optionalKey(
    text,
    "The Cairn to run inside: `host`, `image` or a path. `download` means `host`.",
    standIn,
    { flag: "--docker-stack-exe WHICH" },
  ),
  "docker.set-user": optionalKey(boolean, "Run with your own user and group ids.", standIn, {
    flag: "--[no-]docker-set-user",
  }),
  "docker.require-docker-version": optionalKey(
    text,
    "The range that Docker's version must lie in.",
    standIn,
  ),
};
