# shellcheck shell=bash
# Builds RocksDB once per locked version. Left to itself, librocksdb-sys compiles 343 files for every
# profile and checkout; the same sources in a few unity files compile several times faster.

UNITY_FILES=6

locked_version() { awk -v name="\"$1\"" '$1 == "name" && $3 == name { getline; gsub(/"/, "", $3); print $3 }' "$ROOT/Cargo.lock"; }

crate_folder() {
  cargo metadata --locked --format-version 1 --manifest-path "$ROOT/Cargo.toml" |
    python3 -c 'import json, os, sys
print(next(os.path.dirname(p["manifest_path"]) for p in json.load(sys.stdin)["packages"] if p["name"] == sys.argv[1]))' "$1"
}

build_rocksdb() {
  local out="$1" source lz4 work jobs memory_jobs
  source="$(crate_folder librocksdb-sys)"
  lz4="$(crate_folder lz4-sys)"
  work="$out.building"
  rm -rf "$work"
  mkdir -p "$work"
  grep -v '^util/build_version.cc' "$source/rocksdb_lib_sources.txt" | grep . >"$work/sources"
  awk -v parts="$UNITY_FILES" -v total="$(wc -l <"$work/sources")" -v work="$work" \
    '{ printf "#include \"%s\"\n", $1 > (work "/unity" int((NR - 1) * parts / total) ".cc") }' "$work/sources"
  cp "$source/build_version.cc" "$work/"

  # The defines are those of the crate's build.rs for Linux with the lz4 feature.
  local flags=(-std=c++20 -O2 -fPIC -w -ffunction-sections -fdata-sections -include cstdint
    -DNDEBUG=1 -DLZ4=1 -DHAVE_ALIGNED_NEW -DHAVE_UINT128_EXTENSION -DOS_LINUX -DROCKSDB_PLATFORM_POSIX
    -DROCKSDB_LIB_IO_POSIX -DROCKSDB_SCHED_GETCPU_PRESENT -DROCKSDB_AUXV_GETAUXVAL_PRESENT
    -DROCKSDB_FALLOCATE_PRESENT -DROCKSDB_RANGESYNC_PRESENT
    -I"$source" -I"$source/rocksdb" -I"$source/rocksdb/include"
    -I"$source/rocksdb/third-party/gtest-1.8.1/fused-src" -I"$lz4/liblz4/lib")
  # Hardware CRC32C; every x86-64 processor made since 2011 has both extensions.
  [ "$(uname -m)" = x86_64 ] && flags+=(-msse4.2 -mpclmul)

  # A unity file takes up to 2.5 GB to compile.
  memory_jobs="$(awk '/MemAvailable/ { print int($2 / 2500000) }' /proc/meminfo)"
  jobs="$(nproc)"
  [ "$memory_jobs" -lt "$jobs" ] && jobs=$((memory_jobs > 0 ? memory_jobs : 1))
  step "Compiling RocksDB, once: $UNITY_FILES parts, $jobs at a time (about 5 minutes on two cores)"
  # shellcheck disable=SC2016 # the inner shell expands these
  (cd "$work" && printf '%s\n' ./*.cc |
    xargs -P "$jobs" -I{} bash -c '"$@" -c "$0" && echo "    compiled ${0#./}" >&2' {} "${CXX:-c++}" "${flags[@]}")
  ar rcs "$work/librocksdb.a" "$work"/*.o
  rm "$work"/*.o "$work"/*.cc "$work/sources"
  rm -rf "$out"
  mv "$work" "$out"
}

ensure_rocksdb() {
  if [ "$(uname -s)" != Linux ]; then
    step "Not Linux: cargo will compile RocksDB itself, which takes half an hour or more"
    return
  fi
  local out config
  out="$CACHE/rocksdb-$(locked_version librocksdb-sys)-$(uname -m)"
  [ -f "$out/librocksdb.a" ] || build_rocksdb "$out"
  config="# Written by ops/setup.
[env]
ROCKSDB_LIB_DIR = \"$out\"
ROCKSDB_STATIC = \"1\""
  mkdir -p "$ROOT/.cargo"
  [ "$(cat "$ROOT/.cargo/config.toml" 2>/dev/null)" = "$config" ] || echo "$config" >"$ROOT/.cargo/config.toml"
}
