# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The recipes of the manual that need systemd. /mnt/recipes has their blocks.

MACHINE=/var/lib/machines/poller

# recipe NAME: a script that has this guest's adapter put in, as the page asks.
recipe() {
	sed "s|/dev/serial/by-id/.*|/dev/serial/$ADAPTER|" "/mnt/recipes/$1" >"/tmp/recipe-$1"
	echo "/tmp/recipe-$1"
}

# A reader has no unit, file or node yet, and may use sudo.
begin_as_a_reader() {
	systemctl disable --now rtu@meters
	rm /etc/rtu/meters.conf
	rtuctl node remove meters
	echo 'member ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/member
}

main_pid() {
	systemctl show --value --property=MainPID "$1"
}

# logged_values UNIT: the values of register 7 that its mbpoll has printed.
logged_values() {
	journalctl --boot --output=cat --all "--unit=$1" | tr -d '\r' | awk '/^\[7\]:/ { print $2 }'
}

has_logged_more() {
	(($(logged_values "$1" | wc -l) > $2))
}

logs_values() {
	soon has_logged_more "$1" $(($(logged_values "$1" | wc -l) + 2))
	same "$(logged_values "$1" | sort -u)" 107
}

# polls_through_a_replug UNIT
polls_through_a_replug() {
	local pid

	logs_values "$1"
	pid=$(main_pid "$1")
	unplug ftdi ttyUSB0
	soon fails is_attached ttyRTU-meters
	plug ftdi METERS ttyUSB0
	soon is_attached ttyRTU-meters
	logs_values "$1"
	same "$(main_pid "$1")" "$pid"
}

service_recipe_works() {
	begin_as_a_reader
	as member sh -e "$(recipe service)"
	as member sh -e "$(recipe service-client)"
	polls_through_a_replug poller
	systemctl disable --now poller
	rm /etc/systemd/system/poller.service
}

# The container has mbpoll and its libraries, and nothing of n_rtu.
make_machine() {
	mkdir -p "$MACHINE"
	ldd /usr/bin/mbpoll | grep -o '/[^ ]*' |
		xargs cp --dereference --parents -t "$MACHINE" /usr/bin/mbpoll /usr/lib/os-release
}

container_recipe_works() {
	make_machine
	systemd-run --unit=container --uid=member sh -e "$(recipe container)"
	polls_through_a_replug container
	machinectl terminate poller
	soon fails systemctl is-active container
	rm /etc/sudoers.d/member
}
