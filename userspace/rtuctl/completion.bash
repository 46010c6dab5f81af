# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Bash completion for rtuctl. It does not need the bash-completion package.
# The verbs, options and keys come from rtuctl's own help.

# The help of the verb $1, or the overview.
_rtuctl_help()
{
	"${COMP_WORDS[0]}" help ${1:+"$1"} 2>/dev/null
}

# A line for each option of the verb $1, such as "-b, --baud RATE".
_rtuctl_option_lines()
{
	_rtuctl_help "$1" | sed -En 's/^  (-., | {4})(--[^ ]+( [^ ]+)?).*/\1\2/p'
}

_rtuctl_options()
{
	if [[ $1 ]]; then
		_rtuctl_option_lines "$1" | grep -oE -e '--[^ ]+'
	else
		echo --version --json --help
	fi
}

# If $2 is an option of the verb $1 that needs a value, prints it like "--baud RATE".
_rtuctl_option_with_value()
{
	[[ $2 =~ ^-[a-z0-9-]+$ ]] &&
		_rtuctl_option_lines "$1" | grep -E -e "(^| )$2[, ]" | grep -oE -e '--[^ ]+ [A-Z]+'
}

_rtuctl_option_values()
{
	case $1 in
	RATE) echo 1200 2400 4800 9600 19200 38400 57600 115200 ;;
	TYPE) echo u16 s16 u32 s32 u64 s64 f32 f64 string ;;
	ORDER) echo abcd cdab badc dcba ;;
	esac
}

# A line for each key of the verb $1, such as "echo=off|on".
_rtuctl_key_lines()
{
	{
		[[ $1 == attach || $1 == get ]] && _rtuctl_help set
		_rtuctl_help "$1"
	} | sed -En 's/^  ([a-z0-9_]+=[^ ]+).*/\1/p'
}

# The keys of the verb $1, each followed by $2.
_rtuctl_keys()
{
	_rtuctl_key_lines "$1" | sed "s/=.*//; s/\$/$2/" | sort -u
}

# The words that the key $2 of the verb $1 takes.
_rtuctl_key_values()
{
	local value

	for value in $(_rtuctl_key_lines "$1" | sed -n "s/|/ /g; s/^$2=//p"); do
		case $value in
		RATE) _rtuctl_option_values RATE ;;
		USER) compgen -u ;;
		GROUP) compgen -g ;;
		*[!a-z0-9]*) ;;
		*) echo "$value" ;;
		esac
	done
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

# The words for operand number $1 of the verb node, whose first is $2.
_rtuctl_node_operands()
{
	case $2:$1 in
	*:1) echo add remove list ;;
	add:2) _rtuctl_attached ;;
	add:3 | remove:2) compgen -G '/sys/class/ttyrtu/ttyRTU-*' | sed 's|.*/ttyRTU-||' ;;
	add:*) _rtuctl_keys node = ;;
	esac
}

# The words for operand number $2, from 1, of the verb $1.
_rtuctl_operands()
{
	case $1:$2 in
	:*) _rtuctl_help | sed -n 's/^  \([a-z]*\) .*/\1/p' ;;
	crc:*) ;;
	attach:1) compgen -G '/dev/tty[A-Za-z]*'; compgen -G '/dev/serial/by-*/*' ;;
	*:1) _rtuctl_attached ;;
	device:2) echo all ;;
	attach:* | set:* | device:*) _rtuctl_keys "$1" = ;;
	get:*) _rtuctl_keys get ;;
	read:3) echo coils discrete holding input ;;
	write:3) echo coils holding ;;
	esac
}

_rtuctl()
{
	local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local verb='' action='' position=0 owner='' option value_name words word i

	for ((i = 1; i < COMP_CWORD; i++)); do
		word=${COMP_WORDS[i]}
		# Bash splits KEY=VALUE into three words.
		if [[ $word == -* || $word == = || ${COMP_WORDS[i - 1]} == = ]] ||
			_rtuctl_option_with_value "$verb" "${COMP_WORDS[i - 1]}" >/dev/null; then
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
	fi
	read -r option value_name < <(_rtuctl_option_with_value "$verb" "${owner:-$previous}")

	if [[ $value_name == FILE ]]; then
		compopt -o filenames 2>/dev/null
		mapfile -t COMPREPLY < <(compgen -f -- "$current")
		return
	elif [[ $owner || $value_name ]]; then
		# An option such as --stop-bits stands for the key stop_bits.
		word=${option:-$owner} word=${word#--} word=${word//-/_}
		words=$(_rtuctl_option_values "$value_name")
		[[ $words || $word == *[!a-z0-9_]* ]] || words=$(_rtuctl_key_values "$verb" "$word")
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
