#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# packages.sh GROUP...: install the Debian packages that a job lacks. On other
# systems, list them.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

declare -A groups=(
	[demo]="gcc make libc6-dev libelf-dev kmod cpio xz-utils util-linux busybox-static
		qemu-system-x86 libmodbus-dev mbpoll"
	[test]="flex bison bc libssl-dev perl pkgconf tshark python3-pymodbus python3-serial
		python3-serial-asyncio libc6-dev-i386 lib32gcc-12-dev bash-completion man-db g++"
	[cross]="qemu-system-arm gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
		gcc-aarch64-linux-gnu"
	[lint]="sparse shellcheck flake8 clang-tidy"
	[docs]="python3-sphinx perl"
	[fuzz]="clang libclang-rt-dev"
	[bench]="valgrind python3-matplotlib"
	[install]="debootstrap dpkg-dev debhelper dh-dkms lintian git e2fsprogs
		build-essential fakeroot"
)

wanted=()
for group; do
	read -rd '' -a more <<<"${groups[$group]?no such group}" || true
	wanted+=("${more[@]}")
done

if ! command -v apt-get >/dev/null; then
	say "this is not Debian; the job needs the equivalents of: ${wanted[*]}"
	exit 0
fi

missing=()
for package in "${wanted[@]}"; do
	if [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
		missing+=("$package")
	fi
done

# The kernels are fetched through apt too, so it must have its lists.
if ((${#missing[@]} == 0)) && [ -n "$(apt-cache pkgnames linux-source-)" ]; then
	exit 0
fi

mkdir -p "$CACHE"
as_root true
slowly "updating apt's lists" "$CACHE/apt.log" as_root apt-get update
((${#missing[@]})) || exit 0
slowly "installing ${missing[*]}" "$CACHE/apt.log" as_root env DEBIAN_FRONTEND=noninteractive \
	apt-get install --yes --no-install-recommends "${missing[@]}"
