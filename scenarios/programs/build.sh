#!/bin/sh
# Usage: build.sh [FOLDER [NAME...]]. Builds the named kernels, or all, into FOLDER, by default bin/ beside this script.
# The same compiler gives the same bytes wherever the sources are.
set -eu

compiler=${RISCV_CC:-riscv64-linux-gnu-gcc}
if ! command -v "$compiler" >/dev/null; then
  echo "$compiler was not found. Install gcc-riscv64-linux-gnu, or set RISCV_CC to a RISC-V Linux GCC." >&2
  exit 2
fi

sources=$(dirname "$0")
mkdir -p "${1:-$sources/bin}"
output=$(cd "${1:-$sources/bin}" && pwd)
cd "$sources"

if [ $# -gt 1 ]; then shift; else set -- kernels/*.c; fi

for kernel; do
  name=$(basename "$kernel" .c)
  "$compiler" -std=gnu11 -O2 -Wall -Wextra -Werror -march=rv64gc -mabi=lp64d -Iinclude -Iruntime \
    -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector -fno-asynchronous-unwind-tables \
    -ftrack-macro-expansion=0 -fno-ident -ffunction-sections -Wl,--gc-sections,--build-id=none,--strip-debug \
    "kernels/$name.c" runtime/*.c -o "$output/$name.elf"
done
