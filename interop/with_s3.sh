#!/usr/bin/env bash
# Runs a command while a real S3 server, SeaweedFS, listens on 127.0.0.1:
#
#   interop/with_s3.sh npm run interop
#
# The command gets SLUICE_S3_URL, SLUICE_S3_KEY, SLUICE_S3_READ_KEY (which may not write) and
# SLUICE_S3_SECRET (for both keys). The server is SLUICE_WEED, or `weed` on the PATH, or else is
# installed from conda-forge into interop/.seaweedfs with micromamba. Only the command writes to
# standard output.
set -euo pipefail

fail() {
  echo "with_s3.sh: $*" >&2
  exit 1
}

(($# > 0)) || fail "expected a command to run"
prefix=$(cd "$(dirname "$0")" && pwd)/.seaweedfs
weed=${SLUICE_WEED:-$(command -v weed || echo "$prefix/bin/weed")}
if [[ ! -x $weed ]]; then
  [[ ! ${SLUICE_WEED:-} ]] || fail "SLUICE_WEED is not a program: $weed"
  command -v micromamba >/dev/null || fail "install SeaweedFS, or micromamba to get it with"
  micromamba create -q -y -p "$prefix" --override-channels -c conda-forge seaweedfs=4.18 >&2 ||
    fail "could not install SeaweedFS"
fi

data=$(mktemp -d)
server= ports=()
stop() {
  # Its data is thrown away, so there is no need for its slow, orderly shutdown.
  if [[ $server ]]; then kill -KILL "$server" 2>/dev/null && wait "$server" 2>/dev/null || true; fi
  rm -rf "$data"
  for port in "${ports[@]}"; do rm -f /tmp/seaweedfs-*-grpc-"$port".sock; done
}
trap stop EXIT

# Each of its four parts needs a port for HTTP and one for gRPC. They are free once Node has exited.
free_ports=$(node -e '
  const servers = Array.from({ length: 8 }, () => require("net").createServer());
  Promise.all(servers.map((server) => new Promise((done) => server.listen(0, "127.0.0.1", done))))
    .then(() => {
      console.log(servers.map((server) => server.address().port).join(" "));
      process.exit();
    });
')
read -ra ports <<<"$free_ports"

export SLUICE_S3_URL=http://127.0.0.1:${ports[6]} SLUICE_S3_KEY=sluice SLUICE_S3_READ_KEY=reader
SLUICE_S3_SECRET=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
export SLUICE_S3_SECRET
cat >"$data/s3.json" <<JSON
{"identities": [
  {"name": "writer", "actions": ["Admin", "Read", "Write", "List"],
    "credentials": [{"accessKey": "$SLUICE_S3_KEY", "secretKey": "$SLUICE_S3_SECRET"}]},
  {"name": "reader", "actions": ["Read", "List"],
    "credentials": [{"accessKey": "$SLUICE_S3_READ_KEY", "secretKey": "$SLUICE_S3_SECRET"}]}
]}
JSON

(cd "$data" && exec "$weed" server -dir="$data" -ip=127.0.0.1 -ip.bind=127.0.0.1 \
  -master.telemetry=false -master.port="${ports[0]}" -master.port.grpc="${ports[1]}" \
  -master.raftHashicorp -master.electionTimeout=1s -master.volumeSizeLimitMB=256 \
  -volume.port="${ports[2]}" -volume.port.grpc="${ports[3]}" -volume.max=100 -volume.minFreeSpace=0 \
  -filer.port="${ports[4]}" -filer.port.grpc="${ports[5]}" -filer.localSocket="$data/filer.sock" \
  -s3 -s3.port="${ports[6]}" -s3.port.grpc="${ports[7]}" -s3.localSocket="$data/s3.sock" \
  -s3.port.iceberg=0 -s3.config="$data/s3.json") >"$data/log" 2>&1 </dev/null &
server=$!

tries=0
until (: <"/dev/tcp/127.0.0.1/${ports[6]}") 2>/dev/null; do
  if ! kill -0 "$server" 2>/dev/null || ((++tries > 450)); then
    tail -n 20 "$data/log" >&2
    fail "SeaweedFS did not start"
  fi
  sleep 0.2
done

"$@" || {
  status=$?
  if ! kill -0 "$server" 2>/dev/null; then
    tail -n 20 "$data/log" >&2
    echo "with_s3.sh: SeaweedFS stopped while the command ran" >&2
  fi
  exit $status
}
