# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Bash completion for rtuctl. It does not need the bash-completion package.

_rtuctl_options()
{
	case $1 in
	attach) echo --baud --parity --stop-bits --keep --rs485 --listen-only --node --wait --config --check ;;
	status) echo --all ;;
	dump) echo --count --pcap --address --frames-only --quiet --writes ;;
	device) echo --prometheus ;;
	top) echo --interval --count ;;
	registers) echo --interval --count --address --type --order --scale --csv ;;
	mirror) echo --max-age ;;
	read) echo --timeout --type --order --scale --all-types --every --polls --csv ;;
	write) echo --timeout --type --order --scale --multiple ;;
	send) echo --timeout --no-reply --with-crc --force ;;
	scan) echo --search --bauds --timeout --listen --passive --force --progress ;;
	crc) echo --check ;;
	'') echo --version ;;
	esac
	echo --json --help
}

# Succeeds if $2 is an option of the verb $1 that takes a value.
_rtuctl_takes_value()
{
	case $1:$2 in
	*:--baud | *:--parity | *:--stop-bits | *:--config | *:--count | *:--pcap) ;;
	*:--address | *:--interval | *:--timeout | *:-[bpscnwit] | dump:-a | registers:-a) ;;
	*:--type | *:--order | *:--scale | *:--every | *:--polls | *:--wait | *:--bauds) ;;
	*:--listen | *:--max-age | *:--node) ;;
	*) return 1 ;;
	esac
}

_rtuctl_values()
{
	case $1 in
	baud | --baud | -b) echo 1200 2400 4800 9600 19200 38400 57600 115200 ;;
	parity | --parity | -p) echo even odd none ;;
	stop_bits | --stop-bits | -s) echo 1 2 ;;
	rs485 | --rs485) echo keep on off ;;
	--type) echo u16 s16 u32 s32 u64 s64 f32 f64 string ;;
	--order) echo abcd cdab badc dcba ;;
	rs485_rts) echo high low ;;
	mode) echo adaptive strict ;;
	role) echo any master slave ;;
	echo | listen_only | tune | --listen-only) echo off on ;;
	crc_order) echo standard either ;;
	address) echo all ;;
	rules) echo none ;;
	*_us) echo auto ;;
	esac
}

_rtuctl_node_values()
{
	case $1 in
	access) echo all read ;;
	address) echo all ;;
	priority) echo normal high low ;;
	serve) echo none ;;
	line) echo auto client port ;;
	write) echo auto wait queue ;;
	owner) echo auto; compgen -u ;;
	group) echo auto; compgen -g ;;
	mode) echo auto 0600 0660 0666 ;;
	esac
}

_rtuctl_node_names()
{
	compgen -G '/sys/class/ttyrtu/ttyRTU-*' | sed 's|.*/ttyRTU-||'
}

# The words for operand number $1 of the verb node, whose first is $2.
_rtuctl_node_operands()
{
	case $2:$1 in
	*:1) echo add remove list ;;
	add:2) _rtuctl_attached ;;
	add:3 | remove:2) _rtuctl_node_names ;;
	add:*) echo {access,address,priority,serve,line,write,owner,group,mode}= ;;
	esac
}

_rtuctl_attached()
{
	local port tty

	for port in /sys/class/rtu/rtu*; do
		if read -r tty 2>/dev/null <"$port/tty"; then
			echo "/dev/${port##*/}" "/dev/ttyRTU${port##*/rtu}" "/dev/${tty/#pts/pts/}"
		fi
	done
	compgen -G '/dev/ttyRTU-*'
}

# The words for operand number $2, from 1, of the verb $1.
_rtuctl_operands()
{
	local settings=(mode t15_us t35_us latency_us role address echo crc_order tx_gap_us
		max_age_ms turnaround_ms guard_ms hold_ms rules listen_only tune baud parity stop_bits)
	local line=(rs485 rs485_rts rs485_before_ms rs485_after_ms)

	case $1:$2 in
	:*) echo attach detach status device get set node dump top registers mirror read write send \
		scan crc udev ;;
	crc:*) ;;
	attach:1) compgen -G '/dev/tty[A-Za-z]*'; compgen -G '/dev/serial/by-*/*' ;;
	*:1) _rtuctl_attached ;;
	attach:*) echo "${line[@]/%/=}" "${settings[@]/%/=}" ;;
	set:*) echo "${settings[@]/%/=}" ;;
	device:2) echo all ;;
	device:*) echo interval_ms= gap_ms= hold_ms= ;;
	get:*) echo "${settings[@]}" ;;
	read:3) echo coils discrete holding input ;;
	write:3) echo coils holding ;;
	esac
}

_rtuctl()
{
	local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local verb='' action='' position=0 owner='' words word i

	for ((i = 1; i < COMP_CWORD; i++)); do
		word=${COMP_WORDS[i]}
		# Bash splits KEY=VALUE into three words.
		if [[ $word == -* || $word == = || ${COMP_WORDS[i - 1]} == = ]] ||
			_rtuctl_takes_value "$verb" "${COMP_WORDS[i - 1]}"; then
			continue
		fi
		verb=${verb:-$word}
		((position != 1)) || action=$word
		position=$((position + 1))
	done

	if [[ $current == = ]]; then
		owner=$previous current=''
	elif [[ $previous == = ]]; then
		owner=${COMP_WORDS[COMP_CWORD - 2]}
	elif _rtuctl_takes_value "$verb" "$previous"; then
		owner=$previous
	fi

	if [[ $owner =~ ^(--config|-c|--pcap|-w)$ ]]; then
		compopt -o filenames 2>/dev/null
		mapfile -t COMPREPLY < <(compgen -f -- "$current")
		return
	elif [[ $owner && $verb == node ]]; then
		words=$(_rtuctl_node_values "$owner")
	elif [[ $owner ]]; then
		words=$(_rtuctl_values "$owner")
	elif [[ $current == -* ]]; then
		words=$(_rtuctl_options "$verb")
	elif [[ $verb == node ]]; then
		words=$(_rtuctl_node_operands "$position" "$action")
	else
		words=$(_rtuctl_operands "$verb" "$position")
	fi
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
	if [[ ${COMPREPLY[0]-} == *= ]]; then
		compopt -o nospace 2>/dev/null
	fi
	return 0
}

complete -F _rtuctl rtuctl
