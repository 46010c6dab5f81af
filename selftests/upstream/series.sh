#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# series.sh TREE OUT: write the patches that add n_rtu to the kernel source in
# TREE into the directory OUT. TREE is only read.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

tree=$(realpath "${1:?usage: series.sh TREE OUT}") out=$(realpath -m "${2:?}")
here=$TOP/selftests/upstream
driver=drivers/tty/n_rtu manual=Documentation/driver-api/tty/n_rtu
selftests=tools/testing/selftests/tty
ioctls=Documentation/userspace-api/ioctl/ioctl-number.rst
changed=(include/uapi/linux/tty.h drivers/tty/{Kconfig,Makefile} "$ioctls"
	Documentation/driver-api/tty/index.rst "$selftests"/{Makefile,.gitignore})

name=$(git -C "$TOP" config user.name || git -C "$TOP" log -1 --format=%an)
email=$(git -C "$TOP" config user.email || git -C "$TOP" log -1 --format=%ae)

# edit FILE SED-ARGUMENT...: it is an error if nothing changes.
edit() {
	local before

	before=$(cksum <"$1")
	sed -i "${@:2}" "$1"
	[ "$(cksum <"$1")" != "$before" ] || die "$1 is not as expected in this kernel"
}

# lay DIR FILE...: copy sources, with each compat_* name spelt out.
lay() {
	local names

	names=$(awk '$1 == "#define" && $2 ~ /^compat_/ && !seen[name = $2]++ {
		sub(/^#define[ \t]+[a-z_]+[ \t]+/, "")
		print "s|\\b" name "\\b|" $0 "|g"
	}' "$TOP/kernel/compat.h")
	mkdir -p "$1"
	for file in "${@:2}"; do
		[[ $file == */compat.[ch] ]] ||
			sed -e "$names" -e 's|"\(linux/.*\.h\)"|<\1>|' "$file" >"$1/${file##*/}"
	done
}

# objects VARIABLE FILE...: a Makefile's lines for those sources.
objects() {
	printf '%s\n' "${@:2}" | sed 's/\.c$/.o/' | fmt -w 60 | sed "s/^/$1 += /"
}

# commit SUBJECT BODY
commit() {
	git add --all --force
	git -c "user.name=$name" -c "user.email=$email" commit --quiet --signoff -m "$1" \
		-m "$(tr -s '\n\t' '  ' <<<"$2" | fmt -w 72)"
}

add_interface() {
	local number

	number=$(awk '$2 == "NR_LDISCS" { print $3 }' include/uapi/linux/tty.h)
	edit include/uapi/linux/tty.h -Ez \
		-e "s|(.*#define N_[^\n]*\n)|\1#define N_RTU\t\t$number\t/* Modbus RTU */\n|" \
		-e "s|(NR_LDISCS\t+)$number|\1$((number + 1))|"
	lay include/uapi/linux "$TOP/uapi/linux/rtu.h"
	edit include/uapi/linux/rtu.h -e "s/^\(#define RTU_LDISC\t*\).*/\1$number/" \
		-e "s/^\(\/\* The discipline's number\),.*/\1, N_RTU. *\//"
	! grep -q '^0xBD' "$ioctls" || die "this kernel has given ioctl type 0xBD away"
	edit "$ioctls" '0,/^0xC0/s//0xBD  00-1F  uapi\/linux\/rtu.h\n&/'
	commit "tty: n_rtu: add the user-space interface" \
		"Reserve a line discipline number and an ioctl type for Modbus RTU, and
		declare its settings, counters, records and transactions."
}

add_framer() {
	lay "$driver/framer" "$TOP"/kernel/framer/*.[ch]
	commit "tty: n_rtu: add the Modbus RTU framer" \
		"FIFOs and USB adapters hide the silences that delimit Modbus RTU frames.
		Find frames by the request before them, their length and their CRC too.
		The framer knows no tty, timer or lock, so it can be tested alone."
}

add_discipline() {
	lay "$driver" "$TOP"/kernel/*.[ch]
	for part in bus link faces; do
		lay "$driver/$part" "$TOP/kernel/$part"/*.[ch]
	done
	edit "$driver/main.c" '/^MODULE_VERSION/d'
	sed '/^config N_RTU_KUNIT/,$d' "$here/Kconfig" | sed '$d' >"$driver/Kconfig"
	# shellcheck disable=SC2016,SC2035 # make's variable, and our own files
	(cd "$driver" && printf '# SPDX-License-Identifier: GPL-2.0\n\n%s\n\n%s\n%s\n\n' \
		'obj-$(CONFIG_N_RTU) += n_rtu.o' '# define_trace.h includes bus/trace.h again.' \
		'ccflags-y += -I$(src)' && objects n_rtu-y *.c */*.c) >"$driver/Makefile"
	edit drivers/tty/Kconfig "s|^config N_GSM\$|source \"$driver/Kconfig\"\n\n&|"
	# shellcheck disable=SC2016 # make's variable
	edit drivers/tty/Makefile '/CONFIG_N_GSM/a obj-$(CONFIG_N_RTU)\t\t+= n_rtu/'
	commit "tty: add a Modbus RTU line discipline" \
		"Modbus programs lose frames to stray bytes, echo and late replies, and
		cannot share a bus. Hand them only whole, valid frames: on the tty, on
		/dev/ttyRTUN for any number of masters, and as records on /dev/rtuN."
}

add_unit_tests() {
	lay "$driver/tests" "$TOP"/kernel/tests/*.[ch]
	cp "$here/Kconfig" "$driver"
	# shellcheck disable=SC2016 # make's variable
	(cd "$driver" && echo && objects 'n_rtu-$(CONFIG_N_RTU_KUNIT_TEST)' tests/*.c) \
		>>"$driver/Makefile"
	printf 'CONFIG_%s=y\n' KUNIT TTY N_RTU N_RTU_KUNIT_TEST >"$driver/.kunitconfig"
	commit "tty: n_rtu: add KUnit tests" \
		"Play traffic through the framer as different ports would hand it over, and
		check the settings and the queue. Script each state of the bus."
}

add_manual() {
	local pages=(clients sharing nodes devices settings tuning abi framing design limits)

	mkdir -p Documentation/ABI/testing
	cp "$here/sysfs-class-rtu" Documentation/ABI/testing
	for page in "${pages[@]}"; do
		lay "$manual" "$TOP/Documentation/$page.rst"
	done
	{
		sed '/^   quickstart/,$d' "$TOP/Documentation/index.rst"
		printf '   %s\n' "${pages[@]}"
	} >"$manual/index.rst"
	edit "$manual/abi.rst" -e 's|include:: _build/abi.inc|kernel-doc:: include/uapi/linux/rtu.h|' \
		-e '/^..n_rtu.. registers/,/^..ldisc=/c The discipline is N_RTU. Attaching, with'
	edit "$manual/design.rst" -e "/^The module reads/,/^Locking and/c Locking and lifetimes" \
		-e "s|include:: _build/locking.inc|kernel-doc:: $driver/port.h\n   :doc: Locking and lifetimes|"
	edit "$manual/limits.rst" '/^Discipline 29/,/^$/d'
	# The pages on installing, the tools and the tests stay with the project.
	sed -i -E "s/:doc:\`(install|recipes|testing|performance|rtuctl|librtu)\`/the project's \1 page/" \
		"$manual"/*.rst
	edit Documentation/driver-api/tty/index.rst 's/^   n_tty$/   n_rtu\/index\n&/'
	commit "Documentation: describe the Modbus RTU line discipline" \
		"Say what programs see on each of its faces, how frames are found, and why
		it is built as it is."
}

add_selftests() {
	cp "$TOP/selftests/guest/abi_test.c" "$selftests/n_rtu_abi.c"
	cp "$TOP/selftests/guest/pty_test.c" "$selftests/n_rtu_pty.c"
	# shellcheck disable=SC2016 # make's variables
	edit "$selftests/Makefile" '/^TEST_GEN_PROGS/a TEST_GEN_PROGS += n_rtu_abi n_rtu_pty\
CFLAGS += -D_GNU_SOURCE= $(KHDR_INCLUDES) -I..'
	printf 'n_rtu_%s\n' abi pty >>"$selftests/.gitignore"
	commit "selftests: tty: test the Modbus RTU line discipline" \
		"Pin the layout of its structures, and pass frames through each of its faces
		on a pty."
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git init --quiet
for file in "${changed[@]}"; do
	[ ! -e "$tree/$file" ] || install -D -m 644 "$tree/$file" "$file"
done
commit "The kernel" "As it was."
base=$(git rev-parse HEAD)

add_interface
add_framer
add_discipline
add_unit_tests
add_manual
add_selftests

mkdir -p "$out"
rm -f "$out"/*.patch
git format-patch --quiet --no-signature --output-directory "$out" "$base"
