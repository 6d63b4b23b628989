# Shared by the scripts beside it: installs what is missing, and runs a private PostgreSQL.
# shellcheck shell=bash

missing_packages=()

# need PACKAGE COMMAND...: asks for the Debian package unless the command succeeds.
need() {
  local package=$1
  shift
  "$@" >/dev/null 2>&1 || missing_packages+=("$package")
}

install_missing() {
  [ ${#missing_packages[@]} -gt 0 ] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "Install these (by their Debian names), then run this again: ${missing_packages[*]}" >&2
    exit 1
  fi
  echo "Installing with apt: ${missing_packages[*]}" >&2
  local root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || root=(sudo "${root[@]}")
  "${root[@]}" apt-get update -qq
  "${root[@]}" apt-get install -y -qq --no-install-recommends "${missing_packages[@]}" >/dev/null
  missing_packages=()
}

# Debian keeps the server's programs off the PATH.
find_postgres() {
  local newest
  newest=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
  PATH="$newest:$PATH:/usr/sbin:/sbin"
  command -v initdb >/dev/null
}

# libfaketime moves the clock of a binary that has no setting for that.
find_faketime() {
  TEST_FAKETIME=${TEST_FAKETIME:-$(find /usr/lib -name libfaketimeMT.so.1 -print -quit)}
  export TEST_FAKETIME
  test -f "$TEST_FAKETIME"
}

# PostgreSQL refuses to run as root.
as_postgres() {
  if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- env PATH="$PATH" "$@"); else "$@"; fi
}

# Starts a cluster on a free loopback port until the script exits, and sets TEST_POSTGRES.
start_postgres() {
  cluster=$(mktemp -d)
  [ "$(id -u)" != 0 ] || chown postgres "$cluster"
  trap 'as_postgres pg_ctl -D "$cluster/data" -m immediate stop >/dev/null 2>&1 || true; rm -rf "$cluster"' EXIT
  as_postgres initdb -D "$cluster/data" -U postgres -A trust -E UTF8 --no-sync >/dev/null
  local port
  for port in $((20000 + RANDOM % 10000)) $((20000 + RANDOM % 10000)) $((20000 + RANDOM % 10000)); do
    if as_postgres pg_ctl -D "$cluster/data" -w -l "$cluster/log" \
      -o "-h 127.0.0.1 -p $port -k $cluster -c max_connections=500" start >/dev/null; then
      export TEST_POSTGRES="postgres://postgres@127.0.0.1:$port"
      return
    fi
  done
  cat "$cluster/log" >&2
  exit 1
}

# Also installs whatever else has been asked for.
install_node_packages() {
  need nodejs node --version
  need npm npm --version
  install_missing
  if ! node -e 'const [major, minor] = process.versions.node.split("."); process.exit(major * 100 + Number(minor) < 2019 ? 1 : 0)'; then
    echo "Install Node.js 20.19 or later, then run this again. This one is $(node --version)." >&2
    exit 1
  fi
  local folder
  for folder in . tests/clients; do
    [ $folder/node_modules/.package-lock.json -nt $folder/package-lock.json ] || (cd $folder && npm ci --no-audit --no-fund)
  done
}
