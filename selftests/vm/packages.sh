#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# packages.sh GROUP...: install the Debian packages that a job lacks. On other
# systems, list them.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

# GCC stands for the version of the compiler, which "demo" brings. The package
# gcc-multilib would need no version, but it conflicts with the cross compilers.
declare -A groups=(
	[demo]="gcc make perl libc6-dev libelf-dev kmod cpio xz-utils util-linux busybox-static
		qemu-system-x86 libmodbus-dev mbpoll"
	[test]="flex bison bc libssl-dev git pkgconf tshark python3-pymodbus python3-serial
		python3-serial-asyncio libc6-dev-i386 lib32gcc-GCC-dev bash-completion man-db g++
		musl-tools qt6-serialbus-dev usbip iproute2
		golang-go golang-github-goburrow-modbus-dev lrzsz"
	[cross]="qemu-system-arm gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
		gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
	[lint]="sparse shellcheck flake8 clang-tidy"
	[docs]="python3-sphinx perl"
	[fuzz]="clang libclang-rt-dev"
	[bench]="valgrind python3-matplotlib"
	[install]="debootstrap dpkg-dev debhelper dh-dkms lintian git e2fsprogs
		build-essential fakeroot"
	[upstream]="patch rsync python3 libcap-dev"
	[minimal]="debootstrap debian-archive-keyring git util-linux"
)

updated=

update() {
	[ -z "$updated" ] || return 0
	mkdir -p "$CACHE"
	as_root true
	slowly "updating apt's lists" "$CACHE/apt.log" as_root apt-get update
	updated=yes
}

install_missing() {
	local package missing=()

	for package; do
		[[ $package != *GCC* ]] || package=${package/GCC/$(/usr/bin/gcc -dumpversion)}
		[ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
			missing+=("$package")
	done
	((${#missing[@]})) || return 0
	update
	slowly "installing ${missing[*]}" "$CACHE/apt.log" as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get install --yes --no-install-recommends "${missing[@]}"
}

# Its package would start a server, so only the program is taken from it.
fetch_promtool() {
	local package=prometheus

	update
	[ -z "$(apt-cache show promtool 2>/dev/null)" ] || package=promtool
	mkdir -p "$CACHE/tools"
	(
		cd "$CACHE/tools"
		slowly "fetching promtool" "$CACHE/apt.log" apt-get download "$package"
		dpkg-deb --fsys-tarfile "$package"_*.deb | tar -x --strip-components 3 ./usr/bin/promtool
		rm "$package"_*.deb
	)
}

for group; do
	read -rd '' -a wanted <<<"${groups[$group]?no such group}" || true
	if command -v apt-get >/dev/null; then
		install_missing "${wanted[@]}"
		[ "$group" != test ] || command -v promtool >/dev/null || fetch_promtool
	else
		say "this is not Debian; the job needs the equivalents of: ${wanted[*]}"
	fi
done

# The kernels are fetched through apt too, so it must have its lists.
if command -v apt-get >/dev/null && [ -z "$(apt-cache pkgnames linux-source-)" ]; then
	update
fi
