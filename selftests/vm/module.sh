#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# module.sh KERNEL [MAKE-ARGUMENT...]: build n_rtu.ko and the simulator for a
# guest kernel, in $BUILD/KERNEL. For the kernels that run KUnit, kunit/n_rtu.ko
# is the module with its unit tests. A warning is an error.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

kernel=${1:?usage: module.sh KERNEL}
shift
dir=$BUILD/$kernel
kdir=$(kernel_dir "$kernel")/build
"$VM/kernel.sh" "$kernel"

read -ra args <<<"$(kernel_arch "$kernel")"
args+=(W=1 KCFLAGS=-Werror CONFIG_DEBUG_INFO_BTF_MODULES=)
case $kernel in
debug) args+=(GCOV_PROFILE=y) ;;
5.10) args+=(CC=gcc) ;; # its own, GCC 10, is in no later Debian
esac

# link_sources DIR FROM PATH...: link the sources below FROM into DIR, and no
# products of a build in the checkout, which this one would write through.
link_sources() {
	mkdir -p "$1"
	(cd "$2" && find "${@:3}" \( -name '*.[ch]' -o -name Kbuild \) ! -name '*.mod.c') |
		while read -r file; do
			[ ! -L "$1/$file" ] || continue
			mkdir -p "$(dirname "$1/$file")"
			ln -s "$2/$file" "$1/$file"
		done
}

build() {
	env -u MAKEFLAGS make -C "$kdir" "-j$JOBS" "M=$1" "${args[@]}" "${@:2}" modules
}

build_all() {
	build "$dir" "$@" && build "$dir/sim" "$@" || return
	case $kernel in
	debug | armhf)
		link_sources "$dir/kunit" "$TOP" Kbuild kernel uapi
		build "$dir/kunit" N_RTU_KUNIT=y "$@"
		;;
	esac
}

mkdir -p "$BUILD"
exec 9>"$dir.lock"
flock 9
# Objects can outlive a source that was removed or renamed, and pass for it.
if [ "$(cat "$dir/kdir" 2>/dev/null)" != "$kdir" ] || [ -n "$(find "$dir" -xtype l)" ]; then
	rm -rf "$dir"
fi
link_sources "$dir" "$TOP" Kbuild kernel uapi
link_sources "$dir" "$TOP/selftests" sim
echo "$kdir" >"$dir/kdir"
slowly "building the module for the $kernel kernel" "$dir/log" build_all "$@"
