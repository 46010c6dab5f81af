/* SPDX-License-Identifier: GPL-2.0 */
#ifndef WORLD_FILTER_H
#define WORLD_FILTER_H

#include "../../kernel/faces/draft.h"
#include "../../kernel/faces/profile.h"

/**
 * struct filter - one open of a node, as far as its profile decides
 * @profile: the node's
 * @settings: the port's
 * @draft: what has been written, and makes no whole request yet
 * @passed: requests that the profile has let through
 * @refused: those that it has not
 * @exception: what the last of those got
 * @broken: the first promise that a request which passed has broken, or NULL
 */
struct filter {
	struct rtu_profile profile;
	struct rtu_settings settings;
	struct rtu_draft draft;
	unsigned int passed, refused;
	u8 exception;
	const char *broken;
};

void filter_init(struct filter *filter);
void filter_write(struct filter *filter, const u8 *bytes, size_t size);

#endif /* WORLD_FILTER_H */
