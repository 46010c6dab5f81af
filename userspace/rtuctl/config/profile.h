/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PROFILE_H
#define RTUCTL_PROFILE_H

#include "config/section.h"

#define FILE_NODES_MAX	64

/* A named node as keys describe it. The profile's mask tells which keys were given. */
struct node_config {
	char name[RTU_NAME_SIZE];
	struct rtu_profile profile;
};

/* [node NAME] */
extern const struct section node_section;

int check_node_name(const char *name, struct why *why);
/* The defaults, with an empty mask. */
void profile_init(struct rtu_profile *profile);
/* Makes the mask name every key, so that those which were not given return to their defaults. */
void profile_make_whole(struct rtu_profile *profile);
/* The lowest address that both serve, or 0. */
unsigned int served_by_both(const struct rtu_profile *one, const struct rtu_profile *other);
/* Prints KEY=VALUE for each key that is not at its default, each behind the separator. */
void profile_print(FILE *file, const struct rtu_profile *profile, const char *separator);
/* Adds every key to the object that is open. */
void profile_out(struct out *out, const struct rtu_profile *profile);

#endif /* RTUCTL_PROFILE_H */
