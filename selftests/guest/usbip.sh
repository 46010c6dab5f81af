#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# usbip.sh COMMAND...: run it with the FTDI behind USB/IP, on the guest's own
# loopback. netem delays each packet by 7 ms, so a transfer takes 14 ms. The tools
# run from the host's files.

set -e

# Given a bare name, busybox would run its own applet.
host() {
	chroot /host /usr/bin/env PATH=/usr/sbin:/sbin "$@"
}

# soon COMMAND...: it succeeds within two minutes.
soon() {
	for _ in $(seq 600); do
		if "$@" 2>/dev/null; then return; fi
		sleep 0.2
	done
	"$@"
}

restore() {
	set +e
	host usbip detach --port 0
	soon test ! -e /dev/ttyUSB0
	host usbip unbind --busid "$adapter"
	[ -z "$server" ] || { kill "$server" && wait "$server"; }
	host tc qdisc del dev lo root
	soon test -e /dev/ttyUSB0
}

soon test -e /dev/ttyUSB0
adapter=$(basename "$(readlink -f /sys/class/tty/ttyUSB0/device/../..)")
ip link set lo up

server=
trap restore EXIT
host usbip bind --busid "$adapter"
chroot /host /usr/sbin/usbipd --ipv4 &
server=$!
soon host usbip attach --remote 127.0.0.1 --busid "$adapter"
soon test -e /dev/ttyUSB0
host tc qdisc add dev lo root netem delay 7ms
"$@"
