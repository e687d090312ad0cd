/** Building inside a Docker container. */

import { key, optionalKey } from "../key.ts";
import { boolean, list, text, words } from "../shapes.ts";
import { dormant, notYet } from "../support.ts";

const merge = "highest-first";

export const dockerKeys = {
  "docker.enable": key(
    boolean,
    false,
    "Run in a container. A project's `docker:` section implies it.",
    notYet,
    { flag: "--[no-]docker" },
  ),
  "docker.repo": optionalKey(
    text,
    "The repository of the image, which is tagged by snapshot.",
    dormant,
    { flag: "--docker-repo NAME" },
  ),
  "docker.image": optionalKey(text, "The exact image.", dormant, { flag: "--docker-image IMAGE" }),
  "docker.registry-login": optionalKey(boolean, "Log in before pulling.", dormant, {
    flag: "--[no-]docker-registry-login",
  }),
  "docker.registry-username": optionalKey(text, "The user name for the registry.", dormant, {
    flag: "--docker-registry-username NAME",
  }),
  "docker.registry-password": optionalKey(text, "The password for the registry.", dormant, {
    flag: "--docker-registry-password PASSWORD",
  }),
  "docker.auto-pull": key(boolean, true, "Pull the image when it is missing.", dormant, {
    flag: "--[no-]docker-auto-pull",
  }),
  "docker.detach": key(boolean, false, "Run the container in the background.", dormant, {
    flag: "--[no-]docker-detach",
  }),
  "docker.persist": key(boolean, false, "Keep the container when it ends.", dormant, {
    flag: "--[no-]docker-persist",
  }),
  "docker.container-name": optionalKey(text, "The container's name.", dormant, {
    flag: "--docker-container-name NAME",
  }),
  "docker.network": optionalKey(text, "The container's network.", dormant, {
    flag: "--docker-network NETWORK",
  }),
  "docker.run-args": key(words, [], "More arguments for `docker run`.", dormant, {
    merge: "highest-last",
    flag: "--docker-run-args ARGS",
  }),
  "docker.mount": key(list(text), [], "Folders to mount, as `PATH` or `HOST:CONTAINER`.", dormant, {
    merge,
    flag: "--docker-mount MOUNT",
  }),
  "docker.mount-mode": optionalKey(text, "A suffix for each mount, such as `delegated`.", dormant, {
    flag: "--docker-mount-mode SUFFIX",
  }),
  "docker.env": key(list(text), [], "Variables for the container.", dormant, {
    merge: "highest-last",
    flag: "--docker-env NAME=VALUE",
  }),
  "docker.stack-exe": optionalKey(
    text,
    "The executable to run inside: `download`, `host`, `image` or a path.",
    dormant,
    { flag: "--docker-stack-exe WHICH" },
  ),
  "docker.set-user": optionalKey(boolean, "Run with your own user and group ids.", dormant, {
    flag: "--[no-]docker-set-user",
  }),
  "docker.require-docker-version": optionalKey(
    text,
    "The range that Docker's version must lie in.",
    dormant,
  ),
};
