/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_ENCODING_H
#define RTUCTL_ENCODING_H

#include "util.h"

/*
 * Gives the length of a file's text in UTF-8; text has room for twice len.
 * Where the file changes its encoding, mixed is set and the text ends.
 */
size_t to_utf8(const uint8_t *bytes, size_t len, char *text, bool *mixed);

#endif /* RTUCTL_ENCODING_H */
