#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# programs.sh TARGET...: build user space, then these targets of
# selftests/Makefile, into $BUILD/bin.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

build() {
	local make=(env -u MAKEFLAGS make "-j$JOBS")

	"${make[@]}" -C "$TOP/userspace" &&
		"${make[@]}" -C "$TOP/selftests" "O=$BUILD/bin" \
			"KSELFTEST=$CACHE/source/tools/testing/selftests" "$@"
}

# Only the demo does without the kernel's test harness.
[ "$*" = demo ] || "$VM/kernel.sh" source
mkdir -p "$BUILD/bin"
exec 9>"$BUILD/bin.lock"
flock 9
slowly "building the programs" "$BUILD/bin.log" build "$@"
