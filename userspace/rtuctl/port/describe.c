// SPDX-License-Identifier: GPL-2.0
/*
 * How every verb names a port and its line.
 */
#include "port/describe.h"

const char *describe_port(const struct rtu_info *info, char *text)
{
	snprintf(text, PORT_TEXT_SIZE, "%.63s (/dev/rtu%u), %u %u%c%u", info->tty, info->index,
		 info->baud, info->data_bits, info->parity, info->stop_bits);
	return text;
}

static const char *parity_name(char letter)
{
	switch (letter) {
	case 'E':
		return "even";
	case 'O':
		return "odd";
	case 'M':
		return "mark";
	case 'S':
		return "space";
	default:
		return "none";
	}
}

void out_port(struct out *out, const struct rtu_info *info)
{
	char node[32];

	snprintf(node, sizeof(node), "/dev/rtu%u", info->index);
	out_string(out, "tty", info->tty);
	out_string(out, "node", node);
	out_number(out, "baud", info->baud);
	out_number(out, "data_bits", info->data_bits);
	out_string(out, "parity", parity_name((char)info->parity));
	out_number(out, "stop_bits", info->stop_bits);
}
