#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kernel.sh NAME: put a guest kernel into the cache, unless it is there.
#
#   6.1, 6.12, 6.12-rt   Debian's binary kernels, unpacked and never installed
#   5.10, newest         the same, from Debian 11 and from Debian 13's backports
#   arm64                the same for arm64, and in userland/ its guest's programs
#   debug, kcsan, armhf  built from Debian's source with the fragments in config/
#   source               the unpacked source, which also has checkpatch
#   newest-source        the newest that Debian offers
#
# Its kernel_dir then has vmlinuz, build (the KDIR) and, for a binary kernel,
# lib/modules. The exit status is 4 if this Debian release cannot have the kernel.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

name=${1:?usage: kernel.sh NAME}
dir=$(kernel_dir "$name")

# use_archive ARCHITECTURE "URI SUITE"...: from here on apt knows these sources
# alone. The machine's own lists and settings stay as they are.
use_archive() {
	mkdir -p "$dir"/apt/{lists/partial,cache}
	printf 'deb %s main\n' "${@:2}" >"$dir/apt/sources.list"
	cat >"$dir/apt/config" <<-END
		APT::Architecture "$1";
		APT::Architectures { "$1"; "amd64"; };
		Acquire::Languages "none";
		Dir::Etc::sourcelist "$dir/apt/sources.list";
		Dir::Etc::sourceparts "/dev/null";
		Dir::State::lists "$dir/apt/lists";
		Dir::State::status "/dev/null";
		Dir::Cache "$dir/apt/cache";
	END
	export APT_CONFIG=$dir/apt/config
	apt-get update >"$dir/log" 2>&1 || tail -n 3 "$dir/log" >&2
}

codename() {
	# shellcheck source=/dev/null
	(. /etc/os-release && echo "${VERSION_CODENAME:-}")
}

# unpack PACKAGE...: into the current directory.
unpack() {
	local deb

	apt-get download "$@"
	for deb in *.deb; do
		dpkg-deb --extract "$deb" .
		rm "$deb"
	done
}

unpack_source() {
	cd "$dir"
	unpack "$1"
	tar --strip-components=1 -xf "usr/src/$1.tar.xz"
	rm -r usr/src usr/share
}

unpack_binary() {
	local release=$1 image=$2 parts

	# Whatever the kernel is for, the build's tools run here.
	mapfile -t parts < <(apt-cache depends "linux-headers-$release" "$image" | awk '
		{ gsub(/[<>]|:[a-z0-9]+>?$/, "", $2) }
		$1 == "Depends:" && $2 ~ /^linux-kbuild/ { print $2 ":amd64" }
		$1 == "Depends:" && $2 ~ /^linux-(headers|base|binary|modules)-/ { print $2 }' | sort -u)
	cd "$dir"
	unpack "$image" "linux-headers-$release" "${parts[@]}"
	[ -d lib ] || ln -s usr/lib lib
	sed -Ei "s|([ =])/usr/src/|\1$dir/usr/src/|" "usr/src/linux-headers-$release/Makefile"
	ln -s "usr/src/linux-headers-$release" build
	ln -s "$(find boot lib/modules/ -maxdepth 2 -name 'vmlinuz*' -type f -print -quit)" vmlinuz
	depmod --basedir . "$release"
}

unpack_userland() {
	mkdir "$dir/userland"
	cd "$dir/userland"
	unpack busybox-static libmodbus5 libmodbus-dev mbpoll util-linux
}

# binary PATTERN: the newest such release that has both headers and an image. Debian
# keeps old images without their headers, and signs a new image some days late.
binary() {
	local release image

	for release in $(apt-cache pkgnames linux-headers- |
		sed -En "s/^linux-headers-($1)\$/\1/p" | sort -Vr); do
		for image in "linux-image-$release"{,-unsigned}; do
			[ -n "$(apt-cache show "$image" 2>/dev/null)" ] || continue
			slowly "fetching Debian's kernel $release" "$dir/log" \
				unpack_binary "$release" "$image"
			return
		done
	done
	say "apt knows no $name kernel"
	exit 4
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

	"${make[@]}" "${image##*/}" modules
	ln -s "build/$image" "$dir/vmlinuz"
}

built() {
	"$VM/kernel.sh" source
	kernel_options "$name" >"$dir/wanted"
	slowly "building the $name kernel (once; up to 15 minutes)" "$dir/log" compile "$1"
}

case $name in
5.10 | 6.1 | 6.12 | 6.12-rt | newest | debug | kcsan | armhf | arm64 | source | newest-source) ;;
*) die "no kernel is called $name; see the top of $0" ;;
esac

mkdir -p "$CACHE"
exec 9>"$dir.lock"
flock 9
[ ! -e "$dir/done" ] || exit 0
rm -rf "$dir"
mkdir "$dir"

case $name in
source) slowly "fetching Debian's linux-source-6.12" "$dir/log" unpack_source linux-source-6.12 ;;
6.1) binary '6\.1\.0-[0-9]+-amd64' ;;
6.12) binary '6\.12\.[0-9]+\+deb[0-9.+]+-amd64' ;;
6.12-rt) binary '6\.12\.[0-9]+\+deb[0-9.+]+-rt-amd64' ;;
debug | kcsan) built arch/x86/boot/bzImage ;;
armhf) built arch/arm/boot/zImage ;;
5.10)
	use_archive amd64 "$(apt_source Debian) bullseye"
	binary '5\.10\.0-[0-9]+-amd64'
	;;
newest-source)
	use_archive amd64 "$(apt_source Debian) trixie-backports"
	package=$(apt-cache pkgnames linux-source- | sort -V | tail -n 1)
	slowly "fetching Debian's $package" "$dir/log" unpack_source "$package"
	;;
newest)
	if [ "$(codename)" != trixie ]; then
		say "the newest kernel needs Debian 13's compiler and C library"
		exit 4
	fi
	use_archive amd64 "$(apt_source Debian) trixie-backports"
	binary '[0-9.]+\+deb13-amd64'
	;;
arm64)
	use_archive arm64 "$(apt_source Debian) $(codename)" \
		"$(apt_source Debian-Security) $(codename)-security"
	binary '6\.12\.[0-9]+\+deb[0-9.+]+-arm64'
	slowly "fetching the arm64 guest's programs" "$dir/log" unpack_userland
	;;
esac
rm -rf "$dir/apt"
kernel_options "$name" >"$dir/done"
