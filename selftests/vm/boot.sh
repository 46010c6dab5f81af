#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# boot.sh KERNEL MACHINE DIR [FILE...]: run the script DIR/job in a guest, with
# its console on standard output and each FILE in its /bin. What it leaves in
# /out arrives in DIR/out. It fails if the guest hangs or its kernel complains.
#
# The machines:
#   counted  one CPU, and a clock that counts instructions and skips idle time
#   real     two CPUs on the real clock. ttyS1 is wired to ttyS2, an FTDI to
#            ttyS3, and hvc0 to QEMU's monitor.
#
# They are PCs, or for the arm64 kernel QEMU's virt, whose PL011 stands in for ttyS1.
# The 9p tag "host" is our root, for reading.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

kernel=$1 machine=$2 dir=$3
shift 3
root=$dir/root
system=$(kernel_dir "$kernel")

# Linux 7.3 leaves cancelled transfers in the ring as No-Ops, at which QEMU's xHCI
# stops: an FTDI that is opened again may hear nothing, on any discipline.
usb_device=qemu-xhci usb_driver=xhci_pci
[ "$kernel" != newest ] || usb_device=piix3-usb-uhci usb_driver=uhci_hcd

# A stock kernel has as modules what the others have built in.
add_support() {
	local release count=10 module modules=(crc16 virtio_pci 9pnet_virtio 9p)

	[ "$machine" = counted ] || modules+=(virtio_console "$usb_driver" ftdi_sio)
	if grep -qF usbip.sh "$dir/job"; then
		modules+=(usbip_host vhci_hcd sch_netem)
	fi
	release=$(ls "$system/lib/modules")
	modprobe --all --show-depends --config /dev/null -d "$system" -S "$release" \
		"${modules[@]}" | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
		while read -r module; do
			count=$((count + 1))
			xz -dcf "$module" >"$root/modules/support/$count.ko"
		done
}

add_libraries() {
	{ ldd "$root"/bin/* 2>/dev/null || true; } | awk '/^\t/' | grep -o '/[^ ]*' | sort -u |
		xargs cp --dereference --parents -t "$root"
	# Loaded only when a thread is cancelled or exits.
	cp --dereference --parents /lib/x86_64-linux-gnu/libgcc_s.so.1 "$root"
}

add_arm64_userland() {
	mkdir "$root/lib"
	find "$system/userland" -path '*bin/*' \( -name busybox -o -name mbpoll -o -name ldattach \) \
		-exec cp -t "$root/bin" {} +
	cp /usr/aarch64-linux-gnu/lib/{ld-linux-aarch64.so.1,libc.so.6,libm.so.6,libgcc_s.so.1} \
		"$system/userland/usr/lib/aarch64-linux-gnu/libmodbus.so.5" "$root/lib"
}

make_initramfs() {
	rm -rf "$root"
	mkdir -p "$root"/{bin,busybox,dev,host,modules/support,out,proc,shared,sys,tmp} "$dir/out"
	cp "$VM/init" "$dir/job" "$root"
	cp "$BUILD/$kernel"/{n_rtu.ko,sim/rtu_sim.ko} "$root/modules"
	[ ! -e "$BUILD/$kernel/kunit/n_rtu.ko" ] ||
		cp "$BUILD/$kernel/kunit/n_rtu.ko" "$root/modules/n_rtu_kunit.ko"
	cp "$(command -v busybox)" "$@" "$root/bin"
	ln -s busybox "$root/bin/sh"
	if [ "$kernel" = arm64 ]; then add_arm64_userland; else add_libraries; fi
	[ ! -d "$system/lib/modules" ] || add_support
	(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$dir/initramfs"
	rm -r "$root"
}

# wire A B: two character devices, each the other's far end.
wire() {
	qemu+=(-chardev "socket,id=$1,path=$1.sock,server=on,wait=off"
		-chardev "socket,id=$2,path=$1.sock")
}

# uart N CHARDEV: the next of the guest's ttySN.
uart() {
	if [ "$kernel" != arm64 ]; then
		qemu+=(-serial "chardev:$2")
	elif (($1 == 1)); then
		qemu+=(-serial "chardev:$2" -device pci-serial)
	else
		qemu+=(-device "pci-serial,chardev=$2")
	fi
}

# The PC's older chipset routes interrupts by a loop that takes the debug kernel minutes.
qemu=(qemu-system-x86_64 -machine q35)
[ "$kernel" != arm64 ] || qemu=(qemu-system-aarch64 -machine virt -cpu cortex-a72)
qemu+=(-nodefaults -display none -nic none -no-reboot -m 1024
	-kernel "$system/vmlinuz" -initrd initramfs -chardev "stdio,id=console"
	-virtfs "local,path=out,mount_tag=out,security_model=none"
	-virtfs "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap")
options="console=ttyS0 loglevel=5 panic=-1 oops=panic panic_on_warn=1 no_timer_check"
options+=" mitigations=off nokaslr cryptomgr.notests ${GUEST_OPTIONS:-}"

uart 0 console
case $machine in
counted)
	qemu+=(-icount "shift=0,sleep=off" -chardev "null,id=s1")
	uart 1 s1
	options+=" tsc=reliable"
	;;
real)
	wire s1 s2
	wire s3 ftdi
	wire monitor hvc
	for n in 1 2 3; do uart "$n" "s$n"; done
	qemu+=(-smp 2 -device "$usb_device" -device "usb-serial,id=ftdi,chardev=ftdi"
		-mon monitor -device virtio-serial -device "virtconsole,chardev=hvc")
	options+=" has_ftdi=1 kmemleak=on log_buf_len=16M rcupdate.rcu_cpu_stall_timeout=300"
	;;
*) die "no machine is called $machine" ;;
esac

make_initramfs "$@"
cd "$dir"
timeout --foreground "${GUEST_TIMEOUT:-2700}" "${qemu[@]}" -append "$options" </dev/null |
	sed -u 's/\r$//' | tee console || true
rm initramfs

grep -qx 'guest: done' console || die "the guest hung or crashed; see $dir/console"
if grep -q '^guest: warning' console; then
	die "the guest's kernel logged a warning; see $dir/console"
fi
