#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# pymodbus as client and as server, over the 8250 and ftdi_sio drivers. Python
# runs in the guest, from the host's files.

count=0
status=0

report() {
	count=$((count + 1))
	[ "$1" = 0 ] || { printf 'not ' && status=1; }
	echo "ok $count $2"
}

pymodbus() {
	exec chroot /host /usr/bin/python3 - "$@" </bin/pymodbus_peer.py
}

frames() {
	cat "/sys/class/rtu/rtu0/counters/$1"
}

end() {
	kill "$@"
	wait "$@" 2>/dev/null
}

as_client() {
	demo_device "$2" &
	(pymodbus client "$1") && [ "$(frames tty_frames)" = 6 ]
	report $? "pymodbus as client on $1"
	end $!
}

as_server() {
	pymodbus server "$1" &
	for _ in $(seq 1200); do
		find /proc/$!/fd -type l -exec readlink {} \; | grep -q "$1" && break
		sleep 0.2
	done
	sleep 2
	mbpoll -1 -q -o 10 -0 -r 20 -c 100 "$2" | grep -q '^\[119\]:.*219$' &&
		[ "$(frames tx_frames)" = 7 ]
	report $? "pymodbus as server on $1"
	end $!
}

echo "TAP version 13"
echo "1..4"
for wire in ttyS1:ttyS2 ttyUSB0:ttyS3; do
	near=/dev/${wire%:*} far=/dev/${wire#*:}
	ldattach -d -s 19200 -8 -e -1 29 "$near" 2>/dev/null &
	holder=$!
	# This is the real clock, and the host may stop the wire at any time.
	until rtuctl set "$near" latency_us=2000000 >/dev/null 2>&1; do sleep 0.2; done
	as_client "$near" "$far"
	as_server "$near" "$far"
	end $holder
done
exit $status
