// SPDX-License-Identifier: GPL-2.0
/*
 * How every verb names a port and its line.
 */
#include <string.h>

#include "cli/verb.h"
#include "port/describe.h"
#include "port/nodes.h"

#define PARITY_LETTERS	"NEO"

const char *describe_port(const struct rtu_info *info, char *text)
{
	snprintf(text, PORT_TEXT_SIZE, "%.63s (/dev/rtu%u), %u %u%c%u", info->tty, info->index,
		 info->baud, info->data_bits, info->parity, info->stop_bits);
	return text;
}

const char *parity_name(char letter)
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

	snprintf(node, sizeof(node), NATIVE_NODE, info->index);
	out_string(out, "tty", info->tty);
	out_string(out, "node", node);
	out_number(out, "baud", info->baud);
	out_number(out, "data_bits", info->data_bits);
	out_string(out, "parity", parity_name((char)info->parity));
	out_number(out, "stop_bits", info->stop_bits);
}

char parity_letter(const struct line *line)
{
	return (char)(line->parity <= PARITY_ODD ? PARITY_LETTERS[line->parity] : '?');
}

const char *describe_line(const struct line *line, char *text)
{
	snprintf(text, PORT_TEXT_SIZE, "%u 8%c%u", line->baud, parity_letter(line),
		 line->stop_bits);
	return text;
}

const char *describe_user_line(const struct rtu_user *user, const struct rtu_info *info,
			       char *text)
{
	uint32_t baud = user->baud ? user->baud : info->baud;

	if (user->data_bits)
		snprintf(text, PORT_TEXT_SIZE, "%u %u%c%u", baud, user->data_bits, user->parity,
			 user->stop_bits);
	else
		snprintf(text, PORT_TEXT_SIZE, "%u %u%c%u", baud, info->data_bits, info->parity,
			 info->stop_bits);
	return text;
}

struct line line_of(const struct rtu_info *info)
{
	const char letter[] = { (char)info->parity, '\0' };

	return (struct line){
		.baud = info->baud,
		.parity = strcspn(PARITY_LETTERS, letter),
		.stop_bits = info->stop_bits,
	};
}

static struct line with_kept(const struct line *line, const struct rtu_info *info)
{
	struct line whole = line_of(info);

	if (!(line->keep & KEEP_BAUD))
		whole.baud = line->baud;
	if (!(line->keep & KEEP_PARITY))
		whole.parity = line->parity;
	if (!(line->keep & KEEP_STOP_BITS))
		whole.stop_bits = line->stop_bits;
	return whole;
}

/* Drivers round baud rates a little. */
bool line_took(const struct line *line, const struct rtu_info *info)
{
	struct line want = with_kept(line, info), got = line_of(info);
	uint32_t off = got.baud > want.baud ? got.baud - want.baud : want.baud - got.baud;

	return off <= want.baud / 50 && got.parity == want.parity &&
	       got.stop_bits == want.stop_bits;
}

/* A pty has no parity to get wrong. */
void note_if_not_taken(const struct line *line, const struct rtu_info *info)
{
	struct line want = with_kept(line, info);
	char text[PORT_TEXT_SIZE];

	if (strncmp(info->tty, "pts", 3) != 0 && !line_took(line, info))
		note("warning: the driver cannot do %s", describe_line(&want, text));
}
