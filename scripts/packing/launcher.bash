#!/bin/bash -p
# Cairn, packed with the Deno that runs it. Two gzipped tar archives follow this script. The first
# run unpacks them into $CAIRN_UNPACK_DIR, the user's cache or a private temporary folder; later
# runs start no process before Deno replaces this one.
#
# This is Bash because dash drops variables whose names are not identifiers, and `-p` keeps it from
# reading $BASH_ENV and the user's exported functions.

cairn_runtime=@RUNTIME_NAME@
cairn_program=@PROGRAM_NAME@

cairn_is_private() { [[ -d $1 && -O $1 && ! -L $1 ]]; }

# Files are counted, since cleaners of caches and of /tmp remove those that go unused.
cairn_is_ready() {
  cairn_is_private "$1" || return
  local cairn_files=("$1/$cairn_program"/*)
  [[ -x $1/$cairn_runtime/deno && ${#cairn_files[@]} == @PROGRAM_FILES@ ]]
}

cairn_mark_used() { true >"$1/$cairn_runtime/.used" >"$1/$cairn_program/.used"; } 2>/dev/null

# Unpacks $3 bytes, $2 bytes past this script, into the folder $1. Its name holds their hash and
# each file is renamed into it whole, so runs that race or are killed cannot harm each other.
cairn_unpack() (
  set -o pipefail
  mkdir -p "$1" && scratch=$(mktemp -d "$1.XXXXXX") || exit
  trap 'rm -rf "$scratch"' EXIT
  dd if="$0" iflag=skip_bytes,count_bytes skip=$((@HEADER_SIZE@ + $2)) count="$3" bs=1M status=none |
    gzip -d | tar -xf - --no-same-owner --no-same-permissions -C "$scratch" || exit
  sync "$scratch"/*
  mv -n "$scratch"/* "$1" 2>/dev/null || true
)

# Removes from $1 the versions that no run has started for 30 days. A program that still runs may
# load more of its files, so prelude.js holds a lock on its folder.
cairn_prune() {
  local cairn_old cairn_recent
  for cairn_old in "$1"/{cairn,deno}-*; do
    [[ ${cairn_old##*/} =~ ^[a-z]+-[0-9a-f]{16}(\.[[:alnum:]]{6})?$ ]] || continue
    cairn_is_private "$cairn_old" && cairn_recent=$(find "$cairn_old" -maxdepth 1 -mtime -30) &&
      [[ ! $cairn_recent ]] && flock --nonblock "$cairn_old" rm -rf "$cairn_old"
  done
  return 0
}

cairn_install() (
  unset TAR_OPTIONS GZIP
  PATH=$PATH:/usr/bin:/bin
  umask 077
  mkdir -p "$1" || exit
  cairn_is_private "$1" || { echo "\`$1\` is a link or belongs to another user"; exit 1; }
  cairn_mark_used "$1"
  cairn_prune "$1" 2>/dev/null
  [[ -e $1/$cairn_runtime/deno ]] || cairn_unpack "$1/$cairn_runtime" 0 @RUNTIME_SIZE@ || exit
  cairn_unpack "$1/$cairn_program" @RUNTIME_SIZE@ @PROGRAM_SIZE@ || exit
  cairn_is_ready "$1" || { echo "programs cannot run from \`$1\`"; exit 1; }
)

cairn_choose_folder() {
  local cairn_folders=() cairn_causes=
  if [[ $CAIRN_UNPACK_DIR ]]; then
    cairn_folders=("$CAIRN_UNPACK_DIR")
  else
    # Under sudo the home may be another user's, who could not use what root left there.
    if [[ $XDG_CACHE_HOME == /* ]]; then cairn_folders=("$XDG_CACHE_HOME/cairn")
    elif [[ $HOME == /* && -O $HOME ]]; then cairn_folders=("$HOME/.cache/cairn")
    fi
    cairn_folders+=("${TMPDIR:-/tmp}/cairn-$EUID")
  fi
  for cairn_folder in "${cairn_folders[@]}"; do
    cairn_is_ready "$cairn_folder" && return
  done
  for cairn_folder in "${cairn_folders[@]}"; do
    cairn_causes+=$'\n'$(cairn_install "$cairn_folder" 2>&1 </dev/null) && return
  done
  echo "error: Cannot unpack \`$0\`:$cairn_causes" >&2
  echo 'hint: Set `CAIRN_UNPACK_DIR` to a folder of your own with 100 MB free.' >&2
  exit 1
}

cairn_choose_folder
[[ $cairn_folder == /* ]] || cairn_folder=$PWD/$cairn_folder
cairn_mark_used "$cairn_folder"

# Variables that would steer Deno, or that Bash has changed, are put aside as the caller gave them.
# prelude.js puts them back.
cairn_count=0
mapfile -d '' cairn_entries </proc/$$/environ
for cairn_entry in "${cairn_entries[@]}"; do
  case ${cairn_entry%%=*} in
    DENO_* | NODE_* | OTEL_* | RUST_LOG | PWD | OLDPWD | SHLVL | _ | PS[124] | IFS | OPT* | BASH* | SHELLOPTS)
      export "CAIRN_SAVED_$((cairn_count++))=$cairn_entry" ;;
  esac
done
unset "${!DENO_@}" "${!NODE_@}" "${!OTEL_@}" RUST_LOG

[[ $0 == /* ]] && export CAIRN_LAUNCHER=$0 || export CAIRN_LAUNCHER=$PWD/$0
export DENO_DIR=$cairn_folder/$cairn_runtime/cache
export DENO_DISABLE_NODE_SHIM=1 DENO_NO_PACKAGE_JSON=1 DENO_NO_UPDATE_CHECK=1
# Deno caches only the functions that are compiled as a module loads, so `--no-lazy` has it cache all.
exec "$cairn_folder/$cairn_runtime/deno" run --allow-all --quiet --no-config --no-lock --no-npm \
  --no-remote --v8-flags=--no-lazy "$cairn_folder/$cairn_program/main.js" "$@"
exit
