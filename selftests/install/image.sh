#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# image.sh: put a small system of this Debian release into the cache, unless it
# is there. It has systemd, udev, DKMS and a compiler, and nothing of n_rtu.
#
# $CACHE/debian then has disk, vmlinuz and initrd.img. The system runs /mnt/job
# from the 9p tag "job" once it has booted, and powers off.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

packages=(systemd-sysv udev dbus kmod linux-image-amd64 linux-headers-amd64 initramfs-tools
	dkms gcc make libc6-dev pkgconf git openssl mbpoll sudo systemd-container)

in_root() {
	chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive "$@"
}

configure() {
	mkdir -p "$root"/etc/{initramfs-tools/conf.d,systemd/system/multi-user.target.wants}
	echo MODULES=list >"$root/etc/initramfs-tools/conf.d/guest"
	echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/guest"
	echo guest >"$root/etc/hostname"
	echo 'job /mnt 9p trans=virtio,version=9p2000.L,msize=262144' >"$root/etc/fstab"
	cat >"$root/etc/systemd/system/job.service" <<-END
		[Unit]
		After=multi-user.target
		SuccessAction=poweroff
		FailureAction=poweroff

		[Service]
		ExecStart=/bin/bash /mnt/job
		StandardOutput=append:/mnt/job.log
	END
	ln -s ../job.service "$root/etc/systemd/system/multi-user.target.wants"
}

# Every install runs depmod, which under emulation takes minutes over these.
drop_unused_modules() {
	rm -rf "$root"/lib/modules/*/kernel/{sound,net/netfilter,fs/{btrfs,nfs*,ocfs2,smb,xfs}} \
		"$root"/lib/modules/*/kernel/drivers/{ata,comedi,gpu,hid,hwmon,iio,infiniband} \
		"$root"/lib/modules/*/kernel/drivers/{media,net,platform,scsi,staging}
	in_root depmod "$(ls "$root/lib/modules")"
}

# Runs as root in a mount namespace of its own, so no mount outlives it.
build() {
	local dir=$1 release=$2 mirror=$3 owner=$4

	root=$dir/root
	trap 'umount -q "$root/proc" || true; rm -rf --one-file-system "$root"' EXIT
	debootstrap --variant=minbase "$release" "$root" "$mirror"
	mount -t proc proc "$root/proc"
	configure
	in_root apt-get install --yes --no-install-recommends "${packages[@]}"
	in_root apt-get clean
	in_root useradd --create-home --groups dialout member
	in_root useradd --create-home outsider
	in_root systemctl mask apt-daily.timer apt-daily-upgrade.timer dpkg-db-backup.timer \
		e2scrub_all.timer e2scrub_reap.service fstrim.timer serial-getty@.service
	printf '%s\n' virtio_pci virtio_blk crc32c_generic ext4 >>"$root/etc/initramfs-tools/modules"
	in_root update-initramfs -u
	drop_unused_modules
	umount "$root/proc"

	cp "$root"/boot/vmlinuz-* "$dir/vmlinuz"
	cp "$root"/boot/initrd.img-* "$dir/initrd.img"
	mke2fs -q -t ext4 -d "$root" "$dir/disk" 2G
	chown "$owner" "$dir"/{disk,vmlinuz,initrd.img}
}

if [ "${1:-}" = --build ]; then
	build "${@:2}"
	exit
fi

dir=$CACHE/debian
# shellcheck source=/dev/null
release=$(. /etc/os-release && echo "${VERSION_CODENAME:-}")
recipe="$release $(cksum <"$0")"

mkdir -p "$CACHE"
exec 9>"$dir.lock"
flock 9
if [ -e "$dir/done" ] && [ "$(cat "$dir/done")" = "$recipe" ]; then
	exit 0
fi

mirror=$(apt_source Debian)
as_root rm -rf --one-file-system "$dir"
mkdir "$dir"
slowly "making a Debian system for the guest (once; some minutes)" "$dir/log" \
	as_root unshare --mount "$0" --build "$dir" "$release" "$mirror" "$(id -u):$(id -g)"
echo "$recipe" >"$dir/done"
