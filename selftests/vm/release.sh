#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds the release from this repository's history into $BUILD/release.tar: its
# librtu, and its rtuctl, examples and tests, which link that library at run time.
# The exit status is 4 if there is no such history, as in an unpacked archive.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

dir=$BUILD/release

# program NAME SOURCE...: it sees no header of today's.
program() {
	gcc -O1 -w -D_GNU_SOURCE -Iuapi -Iuserspace/lib -iquote userspace/rtuctl \
		-isystem "$CACHE/source/tools/testing/selftests" -o "release/bin/$1" "${@:2}" \
		-Luserspace/lib -lrtu -pthread
}

build() {
	local name

	rm -rf "$dir"
	mkdir -p "$dir"/release/{bin,lib}
	git -C "$TOP" archive "$RELEASE_COMMIT" uapi userspace selftests | tar -xC "$dir"
	cd "$dir"
	env -u MAKEFLAGS make "-j$JOBS" -C userspace lib/librtu.so
	cp userspace/lib/librtu.so.1 release/lib
	program rtuctl userspace/rtuctl/*.c
	for name in logger master slave; do
		program "$name" "userspace/examples/$name.c"
	done
	program abi_test selftests/guest/abi_test.c
	for name in library master settings watch; do
		program "guest_$name" selftests/userspace/{"guest_$name",bus,command,device,frames}.c
	done
	tar -cf release.tar release
	mv release.tar "$BUILD"
	rm -r "$dir"
}

mkdir -p "$BUILD"
exec 9>"$dir.lock"
flock 9
[ ! "$BUILD/release.tar" -nt "$0" ] || exit 0
git -C "$TOP" cat-file -e "$RELEASE_COMMIT" 2>/dev/null || exit 4
"$VM/kernel.sh" source
slowly "building the release" "$dir.log" build
