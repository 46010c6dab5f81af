# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What a user of the installed system relies on, however it was installed. A
# device answers on ttyS1, and another on the USB adapter.

ADAPTER=by-id/usb-QEMU_QEMU_USB_SERIAL_METERS-if00-port0

as() {
	setpriv --reuid "$1" --regid "$1" --init-groups --reset-env "${@:2}"
}

# attribute LINK NAME: from sysfs, for the port that /dev/rtu/LINK leads to.
attribute() {
	cat "/sys/class/rtu/$(basename "$(readlink -e "/dev/rtu/$1")")/$2"
}

unit_is() {
	test "$(systemctl show --value --property=SubState "rtu@$1")" = "$2"
}

monitor() {
	{ echo "$1" && sleep 1; } >/dev/virtio-ports/monitor
}

ldattach_loads_the_module() {
	test ! -e /sys/module/n_rtu
	systemd-run --unit=ldattach --service-type=forking ldattach -s 19200 -8 -e -1 29 /dev/ttyS1
	grep '^n_rtu  *29$' /proc/tty/ldiscs
	soon test -c /dev/rtu/by-tty/ttyS1
}

detach_ldattach() {
	test -L /dev/rtu/by-tty/ttyS1
	systemctl stop ldattach
	soon test ! -e /dev/rtu0
	soon test ! -e /dev/ttyRTU0
	soon test ! -L /dev/rtu/by-tty/ttyS1
}

# answers TTY: the counter shows that the reply came by way of n_rtu.
answers() {
	local link before

	link=by-tty/$(basename "$(readlink -e "$1")")
	before=$(attribute "$link" counters/tty_frames)
	same "$(as member mbpoll -1 -0 -o 5 -a 1 -r 7 -c 3 "$1" | awk '/^\[/ { print $2 }' | xargs)" \
		"107 108 109"
	same "$(attribute "$link" counters/tty_frames)" $((before + 1))
}

only_dialout_may_use() {
	same "$(stat --dereference -c '%U:%G %a' "$1")" "root:dialout 660"
	as member rtuctl read --json --timeout 5000 "$1" 1 holding 20 2 | grep '\[120, *121\]'
	fails as outsider rtuctl read "$1" 1 holding 20 2 2>/tmp/refusal
	grep -i 'permission denied' /tmp/refusal
}

# shares USER LINK: mbpoll reads through /dev/rtu/shared/LINK.
shares() {
	same "$(as "$1" mbpoll -1 -0 -o 5 -a 1 -r 7 -c 3 "/dev/rtu/shared/$2" |
		awk '/^\[/ { print $2 }' | xargs)" "107 108 109"
}

only_dialout_may_share() {
	local node=/dev/rtu/shared/by-tty/ttyS1

	soon test -c "$node"
	same "$(stat --dereference -c '%U:%G %a' "$node")" "root:dialout 660"
	shares member by-tty/ttyS1
	udevadm info --query=property "$node" | grep -x ID_MM_DEVICE_IGNORE=1
}

# Leaves ttyS1 as it was.
private_tty_stays_private() {
	local node

	chown outsider:root /dev/ttyS1
	chmod 600 /dev/ttyS1
	echo port=/dev/ttyS1 >/etc/rtu/private.conf
	systemctl start rtu@private
	udevadm settle
	for node in /dev/rtu/{,shared/}by-tty/ttyS1; do
		same "$(stat --dereference -c '%U %a' "$node")" "outsider 600"
	done
	shares outsider by-tty/ttyS1
	systemctl stop rtu@private
	rm /etc/rtu/private.conf
	chown root:dialout /dev/ttyS1
	chmod 660 /dev/ttyS1
}

library_works() {
	local flags

	cd /tmp || return
	cat >client.c <<-END
		#include <fcntl.h>
		#include <stdio.h>
		#include <rtu.h>

		int main(void)
		{
			struct rtu_port *port = rtu_open("/dev/ttyS1", O_RDONLY);
			struct rtu_info info;

			return !port || rtu_get_info(port, &info) || printf("%u", info.baud) < 0;
		}
	END
	read -ra flags < <(pkg-config --cflags --libs librtu)
	cc -Wall -Werror -o client client.c "${flags[@]}"
	ldd client | grep 'librtu\.so\.1 => /'
	same "$(as member ./client)" 19200
}

mistake_is_named() {
	mkdir -p /etc/rtu
	printf '%s\n' port=/dev/ttyS1 parity=uneven >/etc/rtu/wrong.conf
	fails systemctl start rtu@wrong
	sleep 5
	unit_is wrong failed
	same "$(systemctl show --value --property=NRestarts rtu@wrong)" 0
	journalctl --unit=rtu@wrong | grep 'wrong.conf: line 2'
}

# One file is as an editor on Windows leaves it, and one port is not there.
enable_ports() {
	mkdir -p /etc/rtu
	printf '%s\n' port=/dev/ttyS1 max_age_ms=9000 >/etc/rtu/plant-1.conf
	printf '\xef\xbb\xbfPort = "%s"\r\nROLE = Master\r\n' "/dev/serial/$ADAPTER" \
		>/etc/rtu/meters.conf
	echo port=/dev/ttyUSB9 >/etc/rtu/absent.conf
	systemctl enable rtu@absent
	systemctl enable --now rtu@plant-1 rtu@meters
	ports_are_attached
}

ports_are_attached() {
	soon unit_is plant-1 running
	soon unit_is meters running
	udevadm settle
	same "$(attribute by-tty/ttyS1 settings/max_age_ms)" 9000
	same "$(attribute "$ADAPTER" settings/role)" master
	same "$(attribute "$ADAPTER" tty)" ttyUSB0
	same "$(attribute "by-path/$(ls /dev/serial/by-path)" tty)" ttyUSB0
}

adapter_is_tuned() {
	local timer=/sys/class/tty/ttyUSB0/device/latency_timer

	same "$(cat $timer)" 1
	rtuctl status /dev/ttyUSB0 | grep 'latency timer is held at 1 ms'
	systemctl stop rtu@meters
	fails grep -x 1 $timer
	echo 16 >$timer
	systemd-run --unit=ldattach --service-type=forking ldattach -s 19200 -8 -e -1 29 /dev/ttyUSB0
	same "$(cat $timer)" 1
	systemctl stop ldattach
	same "$(cat $timer)" 16
	systemctl start rtu@meters
	udevadm settle
	same "$(cat $timer)" 1
}

leads_to() {
	[[ $(readlink -e "/dev/$1") == /dev/$2* ]]
}

names_are_right() {
	udevadm settle
	leads_to early ttyUSB
	leads_to modbus ttyUSB
	leads_to unnumbered ttyUSB
	leads_to ttyMeters ttyRTU
	leads_to "rtu/$ADAPTER" rtu
	leads_to "rtu/shared/$ADAPTER" ttyRTU
}

# The rules for the adapter sort before and after ours, and match our nodes too.
users_names_stay() {
	local rules=/etc/udev/rules.d adapter='SUBSYSTEMS=="usb", ATTRS{idVendor}=="0403"'

	systemctl stop rtu@meters
	echo "$adapter, SYMLINK+=\"early\"" >$rules/10-user.rules
	echo "$adapter, SYMLINK+=\"modbus\"" >$rules/99-user.rules
	echo "$adapter, SYMLINK+=\"unnumbered\"" >$rules/user.rules
	echo "SUBSYSTEM==\"ttyrtu\", $adapter, SYMLINK+=\"ttyMeters\"" >>$rules/user.rules
	udevadm control --reload
	udevadm trigger --settle /dev/ttyUSB0
	systemctl start rtu@meters
	names_are_right

	udevadm trigger --subsystem-match={usb,usb-serial,tty,rtu,ttyrtu}
	names_are_right
	udevadm trigger --subsystem-match={rtu,ttyrtu}
	names_are_right
	systemctl stop rtu@meters
	udevadm settle
	leads_to modbus ttyUSB
	test ! -L /dev/ttyMeters

	# This form drops the links that earlier rules gave.
	echo "$adapter, SYMLINK=\"early modbus\"" >$rules/99-user.rules
	udevadm control --reload
	systemctl start rtu@meters
	names_are_right

	rm $rules/*user.rules
	udevadm control --reload
}

nodes_are_device_units() {
	local link

	for link in "/dev/rtu/$ADAPTER" "/dev/rtu/shared/$ADAPTER"; do
		soon systemctl is-active "$(systemd-escape --path --suffix=device "$link")"
	done
}

# replug SECONDS
replug() {
	test -c "/dev/rtu/$ADAPTER"
	monitor 'device_del ftdi'
	soon test ! -L "/dev/rtu/$ADAPTER"
	sleep "$1"
	monitor 'device_add usb-serial,id=ftdi,chardev=ftdi,serial=METERS'
	soon unit_is meters running
	soon test -c "/dev/rtu/$ADAPTER"
	same "$(attribute "$ADAPTER" settings/role)" master
	answers "/dev/serial/$ADAPTER"
	soon test -c "/dev/rtu/shared/$ADAPTER"
	shares member "$ADAPTER"
}

stop_detaches() {
	test -L /dev/rtu/by-tty/ttyS1
	systemctl stop rtu@plant-1
	sleep 5
	unit_is plant-1 dead
	test ! -L /dev/rtu/by-tty/ttyS1
	unit_is meters running
}
