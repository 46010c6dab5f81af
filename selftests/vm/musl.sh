#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds user space with musl into $BUILD/musl.tar: rtuctl and the examples in
# musl/bin, and the C library in lib. A warning is an error.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

dir=$BUILD/musl

build() {
	rm -rf "$dir"
	mkdir -p "$dir"/{include,lib,musl/bin}
	cd "$dir"

	# musl-gcc knows no kernel headers. It must get them without glibc's.
	ln -s /usr/include/{linux,asm-generic,x86_64-linux-gnu/asm} include
	make_copy copy CC=musl-gcc "CPPFLAGS=-idirafter $dir/include" "CFLAGS=-O2 -Werror"
	cp copy/userspace/{rtuctl/rtuctl,examples/{logger,master,slave}} musl/bin
	cp /lib/ld-musl-x86_64.so.1 lib
	tar -cf musl.tar musl lib/*
	mv musl.tar "$BUILD"
	rm -r "$dir"
}

mkdir -p "$BUILD"
exec 9>"$dir.lock"
flock 9
slowly "building user space with musl" "$dir.log" build
