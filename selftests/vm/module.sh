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
"$VM/kernel.sh" "$kernel"

read -ra args <<<"$(kernel_arch "$kernel")"
args+=(W=1 KCFLAGS=-Werror CONFIG_DEBUG_INFO_BTF_MODULES=)
case $kernel in
debug) args+=(GCOV_PROFILE=y) ;;
arm64) args+=(KBUILD_MODPOST_WARN=1) ;; # its kernel is not built, so exports nothing
esac

build() {
	env -u MAKEFLAGS make -C "$CACHE/$kernel/build" "-j$JOBS" "M=$1" "${args[@]}" "${@:2}" modules
}

build_all() {
	build "$dir" "$@" && build "$dir/sim" "$@" || return
	case $kernel in
	debug | armhf)
		mkdir -p "$dir/kunit"
		cp -rsf "$TOP"/{Kbuild,kernel,uapi} "$dir/kunit"
		build "$dir/kunit" N_RTU_KUNIT=y "$@"
		;;
	esac
}

mkdir -p "$dir"
exec 9>"$dir.lock"
flock 9
cp -rsf "$TOP"/{Kbuild,kernel,uapi,selftests/sim} "$dir"
slowly "building the module for the $kernel kernel" "$dir/log" build_all "$@"
