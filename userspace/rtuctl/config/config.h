/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_CONFIG_H
#define RTUCTL_CONFIG_H

#include "config/keys.h"

#define CONFIG_SIZE_MAX	65536

/* Both add to a config. A refusal names the line at fault. */
int config_parse(const uint8_t *bytes, size_t len, struct config *config, struct why *why);
int config_read(const char *path, struct config *config, struct why *why);

#endif /* RTUCTL_CONFIG_H */
