#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The steps of ./run that need root. It gives each a mount namespace of its own.
#
#   bootstrap ROOT CODENAME MIRROR SECURITY-MIRROR
#   prepare   ROOT CACHE root|sudo CHECKOUT
#   run       ROOT CACHE root|sudo [NAME=VALUE...] COMMAND...

set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

# Kernel builds know their own path, so it is the same for root and the user.
INNER_CACHE=/var/cache/n_rtu
INNER_TOP=/srv/n_rtu

# inside USER [NAME=VALUE...] COMMAND...: with the environment of a new login.
inside() {
	local user=$1 home=/home/$1 path=/usr/bin:/bin

	[ "$user" != root ] || home=/root path=/usr/sbin:/usr/bin:/sbin:/bin
	chroot "--userspec=$user:$user" "$root" env -i -C "$INNER_TOP" "HOME=$home" "PATH=$path" \
		"N_RTU_CACHE=$INNER_CACHE" "${@:2}"
}

mount_all() {
	mkdir -p "$root$INNER_CACHE" "$root$INNER_TOP"
	mount -t proc proc "$root/proc"
	mount -t sysfs -o ro sysfs "$root/sys"
	mount -t devpts -o newinstance,ptmxmode=666 devpts "$root/dev/pts"
	mount -t tmpfs tmpfs "$root/dev/shm"
	mount --bind "$cache" "$root$INNER_CACHE"
}

# With the security suite, as an installer leaves it: Debian 12 has 6.12 only there.
bootstrap() {
	local codename=$1 mirror=$2 security=$3

	debootstrap --variant=minbase --include=make "$codename" "$root" "$mirror"
	echo "deb $security $codename-security main" >>"$root/etc/apt/sources.list"
	[ -z "${http_proxy:-}" ] ||
		echo "Acquire::http::Proxy \"$http_proxy\";" >"$root/etc/apt/apt.conf.d/proxy"
	cp /etc/hosts "$root/etc"
	echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
	printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
	chmod +x "$root/usr/sbin/policy-rc.d"
}

# The project must cope without apt's lists, as container images have none.
prepare() {
	if [ "$user" != root ]; then
		inside root apt-get update
		inside root DEBIAN_FRONTEND=noninteractive apt-get install --yes \
			--no-install-recommends sudo
		inside root useradd --create-home --user-group "$user"
		echo "$user ALL=(ALL) NOPASSWD: ALL" >"$root/etc/sudoers.d/$user"
	fi
	rm -rf "$root"/var/lib/apt/lists/*
	cp -r "$1/." "$root$INNER_TOP"
	inside root chown -R "$user:" "$INNER_TOP" "$INNER_CACHE"
}

step=${1:?usage: see the top of $0} root=${2:?}
if [ "$step" = bootstrap ]; then
	bootstrap "${@:3}"
	exit
fi

cache=${3:?} user=${4/sudo/user}
mount_all
case $step in
prepare) prepare "$5" ;;
run) inside "$user" "${@:5}" ;;
esac
