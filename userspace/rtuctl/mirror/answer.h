/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_ANSWER_H
#define RTUCTL_ANSWER_H

#include "monitor/image.h"

/*
 * Answers a whole request from what was read at oldest_ns or later. reply has room
 * for RTU_FRAME_MAX. Gives its length with the CRC, or 0 for a broadcast.
 */
size_t answer_request(const struct image *image, const uint8_t *request, uint64_t oldest_ns,
		      uint8_t *reply);

#endif /* RTUCTL_ANSWER_H */
