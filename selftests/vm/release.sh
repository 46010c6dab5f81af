#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds each release in selftests/releases from this repository's history, into
# $BUILD/releases/VERSION:
#
#   lib/       its librtu
#   bin/       its rtuctl, examples and tests, which link that library at run time
#   framer.so  its framer, with host/player.c
#
# $BUILD/releases.tar has them all, for a guest. The exit status is 4 if there is
# no such history, as in an unpacked archive.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

dir=$BUILD/releases
inputs=("$0" "$TOP"/selftests/{releases,host/player.[ch],lib/trace.h,lib/frames.h})

# compile ARGUMENT...: it sees no header of today's.
compile() {
	gcc -O1 -w -D_GNU_SOURCE -Iuapi -Iuserspace/lib -iquote userspace/rtuctl \
		-iquote selftests/lib -isystem "$CACHE/source/tools/testing/selftests" "$@"
}

# program FILE SOURCE...
program() {
	compile -o "$@" -Luserspace/lib -lrtu -pthread -Wl,--as-needed -lmodbus
}

# The helpers of the release's tests. Where two have the same name, the first counts.
build_helpers() {
	local source object

	mkdir helpers
	for source in selftests/{userspace,lib}/{bus,command,device,frames,plant,records,task}.c; do
		object=helpers/$(basename "$source" .c).o
		if [ -e "$source" ] && [ ! -e "$object" ]; then
			compile -c -o "$object" "$source"
		fi
	done
	ar rcs helpers.a helpers/*.o
}

# build_programs OUT TEST...
build_programs() {
	local out=$1 name sources

	shift
	env -u MAKEFLAGS make "-j$JOBS" -C userspace lib/librtu.so
	cp userspace/lib/librtu.so.1 "$out/lib"
	mapfile -t sources < <(find userspace/rtuctl -name '*.c')
	program "$out/bin/rtuctl" "${sources[@]}"
	for name in logger master slave; do
		program "$out/bin/$name" "userspace/examples/$name.c"
	done
	program "$out/bin/abi_test" selftests/guest/abi_test.c
	build_helpers
	for name; do
		program "$out/bin/guest_$name" "selftests/userspace/guest_$name.c" helpers.a
	done
}

# build_framer OUT: -Bsymbolic keeps its calls away from today's framer.
build_framer() {
	mkdir -p empty/linux
	touch empty/linux/{bits,crc16,kernel,math64,minmax,string,time64,tty,tty_buffer}.h
	gcc -O2 -Werror=implicit-function-declaration -D_GNU_SOURCE -shared -fPIC -Wl,-Bsymbolic \
		-Iuapi -Iempty -iquote "$TOP/selftests/lib" -include selftests/host/kernel.h \
		-I kernel/framer -o "$1/framer.so" \
		kernel/framer/*.c selftests/host/kernel.c "$TOP/selftests/host/player.c"
}

build() {
	local version commit tests

	while read -r version commit tests; do
		mkdir -p "$dir/$version"/{bin,lib,source}
		cd "$dir/$version/source"
		git -C "$TOP" archive "$commit" uapi userspace selftests kernel/framer | tar -x
		# shellcheck disable=SC2086 # a list of words
		build_programs "$dir/$version" $tests
		build_framer "$dir/$version"
		cd "$BUILD"
		rm -r "$dir/$version/source"
	done < <(releases)
	tar -cf "$dir.new" releases
	mv "$dir.new" "$dir.tar"
}

mkdir -p "$BUILD"
exec 9>"$dir.lock"
flock 9
if [ -e "$dir.tar" ] && [ -z "$(find "${inputs[@]}" -newer "$dir.tar")" ]; then
	exit 0
fi
rm -rf "$dir" "$dir.tar"
while read -r _ commit _; do
	git -C "$TOP" cat-file -e "$commit" 2>/dev/null || exit 4
done < <(releases)
"$VM/kernel.sh" source
slowly "building the releases" "$dir.log" build
