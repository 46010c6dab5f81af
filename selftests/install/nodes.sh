# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Named nodes under systemd and udev. A second USB adapter, OTHER, leads to a
# device that has the same address as that of METERS, and other values.

access_is() {
	same "$(stat -c '%U:%G %a' "/dev/ttyRTU-$1")" "$2"
}

# value_at USER NODE: register 7 of device 1.
value_at() {
	as "$1" mbpoll -1 -0 -o 5 -a 1 -r 7 "$2" | awk '/^\[/ { print $2 }'
}

units_make_their_nodes() {
	udevadm settle
	access_is plant-1 "root:dialout 660"
	same "$(value_at member /dev/ttyRTU-plant-1)" 107
	same "$(value_at member /dev/ttyRTU-meters)" 107
	[[ $(readlink -e /dev/rtu/shared/by-tty/ttyS1) == /dev/ttyRTU[0-9]* ]]
	udevadm info --query=property /dev/ttyRTU-meters | grep -x ID_MM_DEVICE_IGNORE=1
}

udev_agrees_with_the_profile() {
	rtuctl node add /dev/ttyUSB0 guest owner=outsider mode=0600
	udevadm settle
	access_is guest "outsider:dialout 600"
	rtuctl node add /dev/ttyUSB0 guest group=outsider mode=0640
	udevadm settle
	access_is guest "outsider:outsider 640"
	same "$(value_at outsider /dev/ttyRTU-guest)" 107

	systemctl stop rtu@meters
	udevadm trigger --settle --subsystem-match=ttyrtu
	access_is guest "outsider:outsider 640"
	access_is meters "root:dialout 660"
	rtuctl node remove guest
	systemctl start rtu@meters
}

users_link_stays() {
	echo 'KERNEL=="ttyRTU-meters", SYMLINK+="ttyHall"' >/etc/udev/rules.d/99-user.rules
	udevadm control --reload
	for _ in first again; do
		udevadm trigger --settle /dev/ttyRTU-meters
		leads_to ttyHall ttyRTU-meters
	done
	rm /etc/udev/rules.d/99-user.rules
	udevadm control --reload
}

odd_unit_name_needs_no_node() {
	systemctl stop rtu@plant-1
	cp /etc/rtu/plant-1.conf /etc/rtu/hall:2.conf
	systemctl start rtu@hall:2
	udevadm settle
	answers /dev/ttyS1
	journalctl --unit=rtu@hall:2 | grep 'no node is named after the port'
	systemctl stop rtu@hall:2
	systemctl start rtu@plant-1
}

# plug ID SERIAL TTY
plug() {
	monitor "device_add usb-serial,id=$1,chardev=$1,serial=$2"
	soon test -c "/dev/$3"
}

# unplug ID TTY
unplug() {
	monitor "device_del $1"
	soon test ! -e "/dev/$2"
}

# poller NAME NODE: an mbpoll that opens NODE once, and reports into /tmp/NAME.
poller() {
	systemd-run --unit="$1" --property="StandardOutput=file:/tmp/$1" \
		stdbuf --output=L mbpoll -0 -o 2 -l 200 -a 1 -r 7 "$2"
}

values_of() {
	grep -c '^\[7\]:' "/tmp/$1" || true
}

has_more_values() {
	(($(values_of "$1") > $2))
}

pollers_get_values() {
	local name

	for name in by-name by-number; do
		soon has_more_values $name $(($(values_of $name) + 3))
	done
}

is_attached() {
	rtuctl get "/dev/$1" baud
}

has_dropped_requests() {
	rtuctl node list --json | grep "\"name\": \"$1\"[^}]*\"portless\": [1-9]"
}

# The file names the adapter by its number. One node is held by device number, as Docker does.
programs_survive_a_replug() {
	systemctl stop rtu@meters
	printf '%s\n' port=/dev/ttyUSB0 '[node pinned]' access=read >/etc/rtu/meters.conf
	systemctl start rtu@meters
	cp -a /dev/ttyRTU-pinned /dev/ttyPinned
	poller by-name /dev/ttyRTU-meters
	poller by-number /dev/ttyPinned
	pollers_get_values

	unplug ftdi ttyUSB0
	plug other OTHER ttyUSB0
	soon is_attached ttyUSB0
	same "$(value_at root /dev/ttyUSB0)" 907
	soon has_dropped_requests meters
	soon has_dropped_requests pinned
	fails is_attached ttyRTU-meters

	plug ftdi METERS ttyUSB1
	pollers_get_values
	is_attached ttyUSB1
	systemctl stop by-name by-number
	same "$(awk '/^\[7\]:/ { print $2 }' /tmp/by-name /tmp/by-number | sort -u)" 107
	same "$(value_at root /dev/ttyPinned)" 107
}

# Goes on from there, and leaves METERS at ttyUSB0.
adapter_is_replaced() {
	unplug ftdi ttyUSB1
	soon is_attached ttyUSB0
	fails is_attached ttyPinned
	rtuctl node add /dev/ttyUSB0 meters
	soon is_attached ttyPinned
	same "$(value_at root /dev/ttyPinned)" 907
	rm /dev/ttyPinned

	unplug other ttyUSB0
	plug ftdi METERS ttyUSB0
	soon is_attached ttyUSB0
}
