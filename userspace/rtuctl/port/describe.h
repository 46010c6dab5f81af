/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_DESCRIBE_H
#define RTUCTL_DESCRIBE_H

#include "config/keys.h"

#define PORT_TEXT_SIZE	128

/* Gives text such as "ttyS1 (/dev/rtu0), 19200 8E1". */
const char *describe_port(const struct rtu_info *info, char *text);
void out_port(struct out *out, const struct rtu_info *info);

/* Gives text such as "19200 8E1". */
const char *describe_line(const struct line *line, char *text);
/* The same for the line that a user asks for. */
const char *describe_user_line(const struct rtu_user *user, const struct rtu_info *info,
			       char *text);
/* Takes a letter of struct rtu_info. */
const char *parity_name(char letter);
char parity_letter(const struct line *line);
struct line line_of(const struct rtu_info *info);
/* Whether the port has all of the line that is not to be kept. */
bool line_took(const struct line *line, const struct rtu_info *info);
void note_if_not_taken(const struct line *line, const struct rtu_info *info);

#endif /* RTUCTL_DESCRIBE_H */
