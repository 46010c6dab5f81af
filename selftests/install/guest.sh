# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# guest.sh WAY STEP RELEASE: one boot of the guest. Each way of installing and removing
# is here as Documentation/install.rst gives it; use.sh has what lies between. An
# upgrade starts from the version RELEASE.

set -uo pipefail

way=$1 step=$2 release=$3
CLONE=/home/member/n_rtu
STATE=/root

# shellcheck source=selftests/install/check.sh
. /mnt/check.sh
# shellcheck source=selftests/install/use.sh
. /mnt/use.sh
# shellcheck source=selftests/install/nodes.sh
. /mnt/nodes.sh
# shellcheck source=selftests/install/recipes.sh
. /mnt/recipes.sh

clone() {
	as member cp -rf /mnt/n_rtu.git /home/member
	as member git clone file:///home/member/n_rtu.git "$CLONE"
}

install_packages() {
	DEBIAN_FRONTEND=noninteractive apt-get install --yes /mnt/*.deb
}

remove_packages() {
	DEBIAN_FRONTEND=noninteractive apt-get purge --yes n-rtu-dkms rtuctl librtu1 librtu-dev
	rmmod n_rtu
}

install_release() {
	DEBIAN_FRONTEND=noninteractive apt-get install --yes /mnt/release/*.deb
	same "$(modinfo -F version n_rtu)" "$release"
}

remove_upgrade() {
	remove_packages
}

install_source() {
	clone
	as member make -C "$CLONE" "-j$(nproc)"
	make -C "$CLONE" install
	openssl req -new -x509 -newkey rsa:2048 -nodes -days 36500 -subj /CN=n_rtu \
		-keyout "$STATE/mok.key" -outform DER -out "$STATE/mok.pub"
	"/lib/modules/$(uname -r)/build/scripts/sign-file" sha256 "$STATE"/mok.{key,pub} \
		"$(modinfo -n n_rtu)"
	rm -r "$CLONE"
}

remove_source() {
	clone
	make -C "$CLONE" uninstall
}

install_dkms() {
	clone
	as member make -C "$CLONE" "-j$(nproc)" userspace
	make -C "$CLONE" install-dkms install-userspace
	rm -r "$CLONE"
}

remove_dkms() {
	clone
	make -C "$CLONE" uninstall-userspace uninstall-dkms
}

versions_agree() {
	local version

	version=$(modinfo -F version n_rtu)
	same "$(rtuctl --version)" "rtuctl $version"
	same "$(pkg-config --modversion librtu)" "$version"
	[[ ! $way =~ packages|upgrade ]] || same "$(dpkg-query -Wf '${Version}' n-rtu-dkms)" "$version"
	[ "$way" = source ] || dkms status | grep "^n_rtu/$version, $(uname -r), .*: installed$"
}

is_signed() {
	test -n "$(modinfo -F signer n_rtu)"
}

# Shared directories may stay, and so may DKMS's signing key.
files() {
	find /etc /usr /var/lib/dkms \( ! -type d -o -name '*rtu*' \) ! -name 'mok.*' | sort
}

nothing_is_left() {
	rm -r /etc/rtu
	files | diff "$STATE/files" -
	fails grep -w n_rtu /proc/modules "/lib/modules/$(uname -r)"/modules.{alias,dep}
	fails grep -a librtu /etc/ld.so.cache
	same "$(find /dev -name 'rtu*' -o -name 'ttyRTU*')" ""
	fails ldattach 29 /dev/ttyS1
}

# What comes before the module is not ours to judge, nor is a slow emulator, a
# remark that device-mapper makes at every boot, or ftdi_sio's attempt to lower
# DTR on an adapter that is gone.
kernel_is_quiet() {
	dmesg --raw | sed -n '/n_rtu/,$p' >/tmp/dmesg
	test -s /tmp/dmesg
	same "$(grep '^<[0-4]>' /tmp/dmesg | grep -v -e 'taints kernel' -e 'tainting kernel' \
		-e 'hrtimer: interrupt took' -e 'clocksource:' -e 'tsc:' -e 'TSC' \
		-e 'CONFIG_IMA_DISABLE_HTABLE' -e 'ftdi_sio .* error from flowcontrol urb')" ""
}

upgrade_keeps_files_and_holders() {
	local holders

	holders=$(main_pid rtu@plant-1 && main_pid rtu@meters)
	cp -a /etc/rtu "$STATE/rtu"
	install_packages
	diff -r "$STATE/rtu" /etc/rtu
	same "$(main_pid rtu@plant-1 && main_pid rtu@meters)" "$holders"
}

ports_work() {
	ports_are_attached
	answers /dev/ttyS1
	answers "/dev/serial/$ADAPTER"
	as member rtuctl read --json --timeout 5000 "/dev/rtu/$ADAPTER" 1 holding 20 | grep '\[120\]'
	as member rtuctl status
}

ports_work_on_the_old_module() {
	systemctl "$1" rtu@plant-1 rtu@meters
	same "$(cat /sys/module/n_rtu/version)" "$release"
	ports_work
	[ "$release" = 1.0.0 ] || shares member "$ADAPTER"
}

old_module_is_named() {
	journalctl --unit=rtu@meters | grep 'too old for named nodes'
}

ports_work_on_the_new_module() {
	systemctl stop rtu@plant-1 rtu@meters
	rmmod n_rtu
	systemctl start rtu@plant-1 rtu@meters
	same "rtuctl $(cat /sys/module/n_rtu/version)" "$(rtuctl --version)"
	ports_work
	shares member "$ADAPTER"
	same "$(value_at member /dev/ttyRTU-meters)" 107
}

upgrade() {
	check "the release installs" install_release
	((!checked)) || return
	check "its unit attaches the ports in /etc/rtu" enable_ports
	check "the upgrade leaves those files and units as they are" upgrade_keeps_files_and_holders
	check "all parts have one version" versions_agree
	check "the ports have stayed attached, with their names" ports_work_on_the_old_module is-active
	check "they are attached again on the old module" ports_work_on_the_old_module restart
	check "the journal says why they have no named nodes" old_module_is_named
	check "on the new module they have shared and named nodes" ports_work_on_the_new_module
}

first_boot() {
	files >"$STATE/files"
	if [ "$way" = upgrade ]; then
		upgrade
		return
	fi
	check "it installs" "install_$way"
	((!checked)) || return
	check "all parts have one version" versions_agree
	check "the module is signed" is_signed
	check "ldattach alone loads the module" ldattach_loads_the_module
	check "mbpoll gets its answer through it" answers /dev/ttyS1
	check "the node is for dialout alone" only_dialout_may_use /dev/rtu/by-tty/ttyS1
	check "so is the shared node, which ModemManager leaves alone" only_dialout_may_share
	check "a program builds with pkg-config, and runs" library_works
	check "detaching removes the node and its name" detach_ldattach
	check "a mistake in a port's file is named, and not retried" mistake_is_named
	check "the nodes of one user's tty are that user's alone" private_tty_stays_private
	check "the unit attaches the ports in /etc/rtu" enable_ports
}

second_boot() {
	check "the ports are attached at boot, each with its settings" ports_are_attached
	check "mbpoll gets its answer on the UART" answers /dev/ttyS1
	check "mbpoll gets its answer on the USB adapter" answers "/dev/serial/$ADAPTER"
	check "the adapter is tuned, and put back when its unit stops" adapter_is_tuned
	check "a user's names for the adapter stay on its tty" users_names_stay
	check "systemd has a device unit for each node" nodes_are_device_units
	check "a replugged adapter is attached again" replug 0
	check "so is one that was away for longer than the unit waits" replug 40
	check "each unit makes its named node" units_make_their_nodes
	check "udev gives a named node what its profile says" udev_agrees_with_the_profile
	check "a user's link to a named node stays" users_link_stays
	check "a unit whose name suits no node attaches its port" odd_unit_name_needs_no_node
	check "programs on named nodes carry on after a replug, on their own bus" \
		programs_survive_a_replug
	check "one command moves the nodes to another adapter" adapter_is_replaced
	check "the recipe for a service works, through a replug" service_recipe_works
	check "so does the one for a container" container_recipe_works
	check "a stopped unit leaves its port detached" stop_detaches
	check "it is removed while a port is attached" "remove_$way"
	check "nothing is left" nothing_is_left
}

soon test -e /dev/virtio-ports/results
exec >/dev/virtio-ports/results
/mnt/demo_device /dev/ttyS2 >&2 &
/mnt/demo_device /dev/ttyS3 >&2 &
/mnt/demo_device /dev/ttyS4 900 >&2 &
"$step"
check "the kernel logged no warning" kernel_is_quiet
journalctl --boot --no-pager >"/mnt/journal-$step"
echo "# $way: $step is done"
