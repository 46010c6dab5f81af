#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kernel.sh NAME: put a guest kernel into the cache, unless it is there.
#
#   6.1, 6.12, 6.12-rt   Debian's binary kernels, unpacked and never installed
#   debug, kcsan, armhf  built from Debian's source with the fragments in config/
#   arm64                prepared for building modules only
#   source               the unpacked source, which also has checkpatch
#
# Its kernel_dir then has vmlinuz, build (the KDIR) and, for a binary kernel,
# lib/modules. The exit status is 4 if this Debian release lacks the kernel.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

name=${1:?usage: kernel.sh NAME}
dir=$(kernel_dir "$name")

unpack() {
	local deb

	cd "$dir"
	apt-get download "$@"
	for deb in *.deb; do
		dpkg-deb --extract "$deb" .
		rm "$deb"
	done
}

unpack_source() {
	unpack linux-source-6.12
	tar --strip-components=1 -xf usr/src/linux-source-6.12.tar.xz
	rm -r usr/src usr/share
}

unpack_binary() {
	local release=$1 parts

	mapfile -t parts < <(apt-cache depends "linux-headers-$release" |
		awk '/Depends: linux-(headers|kbuild)/ { print $2 }')
	unpack "linux-image-$release" "linux-headers-$release" "${parts[@]}"
	[ -d lib ] || ln -s usr/lib lib
	sed -i "s| /usr/src/| $dir/usr/src/|" "usr/src/linux-headers-$release/Makefile"
	ln -s "usr/src/linux-headers-$release" build
	ln -s "boot/vmlinuz-$release" vmlinuz
	depmod --basedir . "$release"
}

binary() {
	local release

	release=$(apt-cache pkgnames linux-image- | sed -En "s/^linux-image-($1)\$/\1/p" |
		sort -V | tail -n 1)
	if [ -z "$release" ]; then
		say "apt knows no $name kernel (after apt-get update, Debian 12 has them all)"
		exit 4
	fi
	slowly "fetching Debian's kernel $release" "$dir/log" unpack_binary "$release"
}

compile() {
	local image=$1 make missing

	read -ra make <<<"$(kernel_arch "$name")"
	make=(env -u MAKEFLAGS make -C "$CACHE/source" "O=$dir/build" "-j$JOBS" "${make[@]}")
	"${make[@]}" tinyconfig
	cat "$dir/wanted" >>"$dir/build/.config"
	"${make[@]}" olddefconfig

	# Kconfig drops an option with an unmet dependency without a word.
	missing=$(grep '^CONFIG_' "$dir/wanted" | grep -vxFf "$dir/build/.config" || true)
	[ -z "$missing" ] || die "these options did not take: $missing"

	if [ -z "$image" ]; then
		"${make[@]}" modules_prepare
		return
	fi
	"${make[@]}" "${image##*/}" modules
	ln -s "build/$image" "$dir/vmlinuz"
}

built() {
	"$VM/kernel.sh" source
	kernel_options "$name" >"$dir/wanted"
	slowly "building the $name kernel (once; up to 15 minutes)" "$dir/log" compile "$1"
}

case $name in
6.1 | 6.12 | 6.12-rt | debug | kcsan | armhf | arm64 | source) ;;
*) die "no kernel is called $name; see the top of $0" ;;
esac

mkdir -p "$CACHE"
exec 9>"$dir.lock"
flock 9
[ ! -e "$dir/done" ] || exit 0
rm -rf "$dir"
mkdir "$dir"

case $name in
source) slowly "fetching Debian's linux-source-6.12" "$dir/log" unpack_source ;;
6.1) binary '6\.1\.0-[0-9]+-amd64' ;;
6.12) binary '6\.12\.[0-9]+\+deb[0-9.+]+-amd64' ;;
6.12-rt) binary '6\.12\.[0-9]+\+deb[0-9.+]+-rt-amd64' ;;
debug | kcsan) built arch/x86/boot/bzImage ;;
armhf) built arch/arm/boot/zImage ;;
arm64) built "" ;;
esac
kernel_options "$name" >"$dir/done"
