#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# programs.sh TARGET...: build user space, then these targets of
# selftests/Makefile, into $BUILD/bin. The target arm64 goes to $BUILD/bin/arm64.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

make=(env -u MAKEFLAGS make "-j$JOBS")

# In a copy, as user space is built beside its sources.
cross_build_rtuctl() {
	local dir=$BUILD/bin/arm64

	rm -rf "$dir/copy"
	mkdir -p "$dir/copy"
	cp -r "$TOP"/{uapi,userspace} "$dir/copy"
	"${make[@]}" --always-make -C "$dir/copy/userspace" CROSS_COMPILE=aarch64-linux-gnu- &&
		cp "$dir/copy/userspace/rtuctl/rtuctl" "$dir"
}

build() {
	if [ "$*" = arm64 ]; then
		cross_build_rtuctl || return
		set -- guest "O=$BUILD/bin/arm64" CC=aarch64-linux-gnu-gcc \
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
