# Sourced by each script, which then calls `set_up` with its own name. Afterwards `deno` and the
# tools in packages.txt are on the PATH. All messages go to stderr.

root=$(cd "$(dirname "$(readlink -f "$0")")/.." && pwd)
deno_version=2.9.6

# Deno would otherwise look for a newer release, and put itself on the PATH as `node`.
export DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1

say() { printf '%s\n' "$*" >&2; }
fail() { say "error: $*"; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"
  elif has sudo; then sudo "$@"
  else fail "Cannot install packages: this user is not root and there is no \`sudo\`"
  fi
}

apt_install() {
  has apt-get || fail "Cannot install $*: there is no \`apt-get\`. Install them another way."
  say "Installing with apt: $*"
  # One broken source fails the update, yet the others may well have what is needed.
  as_root apt-get update -qq >&2 || say "warning: \`apt-get update\` failed"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "$@" </dev/null >/dev/null ||
    fail "Cannot install $*: \`apt-get\` failed"
}

is_present() {
  if [ "$2" != - ]; then has "$2"
  elif has dpkg-query; then [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>&1)" = installed ]
  fi
}

is_offered() {
  has apt-cache && LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep -q 'Candidate: [0-9]'
}

missing_packages() {
  while read -r package command scripts; do
    case "$package" in '#'*) continue ;; esac
    case " $scripts " in *" $1 "*) ;; *) continue ;; esac
    if is_present "${package%\?}" "$command"; then continue; fi
    case "$2 $package" in
      optional*\?) if is_offered "${package%\?}"; then echo "${package%\?}"; fi ;;
      required*[!?]) echo "$package" ;;
    esac
  done <"$root/scripts/support/packages.txt"
}

# The pinned release, or a later patch of it: `deno fmt` and `deno bundle` change between minors.
has_suitable_deno() {
  found=$(deno --version 2>/dev/null | sed -n "1s/^deno ${deno_version%.*}\.\([0-9]*\) .*/\1/p")
  [ -n "$found" ] && [ "$found" -ge "${deno_version##*.}" ]
}

# The npm package `deno` is a Node.js wrapper around one of these, so only the latter is fetched.
install_deno() (
  case "$(uname -sm)" in
    'Linux x86_64')
      package=@deno/linux-x64-glibc
      sha512=de67784ca2c2bb3b0b0e67cea02e4a37b34065ac525643209bae2f83a7e80f4d090400c2a584b6ff942a5dfce09cfe59433de22cff6f05026d120735d7a380a1 ;;
    'Linux aarch64')
      package=@deno/linux-arm64-glibc
      sha512=a68aa1a07f41de7625a2280430f4f9b7c1d8fb005e8ae79ad409f943b7ea809ccfd126265aca12fe852758efe9122038a1fcc8072d4496dfe29f9f312adc44a1 ;;
    *) fail "Cannot install Deno on $(uname -sm). Put Deno $deno_version on the PATH." ;;
  esac
  has npm || apt_install npm ca-certificates
  say "Installing Deno $deno_version from the npm package $package into $1"
  mkdir -p "$1"
  scratch=$(mktemp -d "$1/download.XXXXXX")
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
  npm pack --loglevel=error "$package@$deno_version" >/dev/null ||
    fail "Cannot download $package@$deno_version: \`npm pack\` failed"
  [ "$(cat ./*.tgz | sha512sum)" = "$sha512  -" ] ||
    fail "Cannot install Deno: $package@$deno_version does not have the pinned checksum"
  tar -xzf ./*.tgz --no-same-owner package/deno
  chmod 755 package/deno
  mv package/deno "$1/deno"
)

set_up() {
  # Only once apt has fetched its lists for the first of these can it tell what it offers.
  for kind in required optional; do
    missing=$(missing_packages "$1" $kind)
    [ -z "$missing" ] || apt_install $missing
  done
  if ! has_suitable_deno; then
    tools=$root/.tools/deno-$deno_version
    [ -x "$tools/deno" ] || install_deno "$tools"
    export PATH="$tools:$PATH"
  fi
}

# Replaces the shell with one of the TypeScript programs under scripts/.
run_program() {
  program=$1
  shift
  exec deno run -A --quiet --frozen --config "$root/deno.json" "$root/scripts/$program" "$@"
}
