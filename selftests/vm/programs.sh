#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# programs.sh TARGET...: build user space, then these targets of
# selftests/Makefile, into $BUILD/bin. The target arm64 goes to $BUILD/bin/arm64.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

build() {
	local make=(env -u MAKEFLAGS make "-j$JOBS") dir=$BUILD/bin/arm64

	if [ "$*" = arm64 ]; then
		make_copy "$dir/copy" CROSS_COMPILE=aarch64-linux-gnu-
		cp "$dir/copy/userspace/rtuctl/rtuctl" "$dir"
		set -- guest "O=$dir" CC=aarch64-linux-gnu-gcc \
			"USERLAND=$(kernel_dir arm64)/userland"
	fi
	"${make[@]}" -C "$TOP/userspace" &&
		"${make[@]}" -C "$TOP/selftests" "O=$BUILD/bin" \
			"KSELFTEST=$CACHE/source/tools/testing/selftests" "$@"
}

# Only the demo does without the kernel's test harness.
[ "$*" = demo ] || "$VM/kernel.sh" source
mkdir -p "$BUILD"
exec 9>"$BUILD/bin.lock"
flock 9

# Once a source is gone, so must be its program, and its object in the archives.
sources=$(cd "$TOP" && find selftests kernel userspace -name '*.c' ! -name '*.mod.c')
if grep -qsvxF "$sources" "$BUILD/bin/sources"; then
	rm -rf "${BUILD:?}/bin"
fi
mkdir -p "$BUILD/bin"
echo "$sources" >"$BUILD/bin/sources"
slowly "building the programs" "$BUILD/bin.log" build "$@"
