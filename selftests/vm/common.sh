# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Paths and small helpers that every script of the test rig sources.

set -euo pipefail

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
VM=$TOP/selftests/vm
CACHE=${N_RTU_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/n_rtu}
BUILD=$CACHE/work/$(printf %s "$TOP" | cksum | cut -d " " -f 1)
JOBS=${JOBS:-$(nproc)}
PATH=$PATH:/usr/sbin:/sbin:$CACHE/tools
export TOP VM BUILD CACHE JOBS

say() {
	printf '>> %s\n' "$*" >&2
}

die() {
	printf 'error: %s\n' "$*" >&2
	exit 1
}

# slowly WHAT LOG COMMAND...: run a long step with its output in LOG, and show
# that it is alive.
slowly() {
	local what=$1 log=$2 start=$SECONDS next=20 pid
	shift 2

	say "$what"
	"$@" >"$log" 2>&1 &
	pid=$!
	while kill -0 "$pid" 2>/dev/null; do
		sleep 0.2
		if ((SECONDS - start >= next)); then
			say "$what: $next s, $(wc -l <"$log") steps"
			next=$((next + 20))
		fi
	done
	wait "$pid" && return
	tail -n 40 "$log" >&2
	die "$what failed; the whole output is in $log"
}

# make_copy DIR ARGUMENT...: build user space afresh in DIR. It is built beside its
# sources, so another compiler needs a copy of them.
make_copy() {
	rm -rf "$1" && mkdir -p "$1" && cp -r "$TOP"/{uapi,userspace} "$1" &&
		env -u MAKEFLAGS make --always-make "-j$JOBS" -C "$1/userspace" "${@:2}"
}

# releases: the version, the commit and the tests of each, a line for each release.
releases() {
	grep '^[0-9]' "$TOP/selftests/releases"
}

# release_commit VERSION
release_commit() {
	releases | awk -v version="$1" '$1 == version { print $2 }'
}

as_root() {
	if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# apt_source LABEL: where this machine's apt gets the archive with that label.
apt_source() {
	# shellcheck disable=SC2016 # a field of apt's
	apt-get indextargets --format '$(REPO_URI)' "Label: $1" | sed -n 1p | grep . ||
		die "apt has no source for $1; add one, and run apt-get update"
}

# kernel_arch NAME: the make arguments that select the kernel's architecture.
kernel_arch() {
	case $1 in
	armhf) echo ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf- ;;
	arm64) echo ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- ;;
	*) echo ARCH=x86_64 ;;
	esac
}

# kernel_options NAME: what the kernel is built with; nothing for one that is fetched.
kernel_options() {
	case $1 in
	debug | kcsan) set -- base x86 "$1" ;;
	armhf) set -- base armhf ;;
	*) return 0 ;;
	esac
	(cd "$VM/config" && grep -h CONFIG_ "$@")
}

# kernel_dir NAME: its place in the cache. Checkouts whose options differ get one each.
kernel_dir() {
	local options

	options=$(kernel_options "$1")
	echo "$CACHE/$1${options:+-$(cksum <<<"$options" | cut -d " " -f 1)}"
}
