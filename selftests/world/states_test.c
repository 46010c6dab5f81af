// SPDX-License-Identifier: GPL-2.0
/*
 * The scripts of the bus's KUnit suite, on the host. "-t NAME" plays only that one.
 */
#include <stdio.h>

#include "../../kernel/tests/states.h"

static struct stage stage;

int main(int argc, char **argv)
{
	const char *only = argc == 3 && !strcmp(argv[1], "-t") ? argv[2] : NULL;
	unsigned int count = 0, failures = 0;

	for (size_t i = 0; i < ARRAY_SIZE(bus_scripts); i++) {
		const struct bus_script *script = &bus_scripts[i];
		const char *complaint;

		if (only && strcmp(only, script->name))
			continue;
		memset(&stage, 0, sizeof(stage));
		complaint = stage_play(&stage, script);
		if (*complaint) {
			printf("# %s\n", complaint);
			failures++;
		}
		printf("%s %u %s\n", *complaint ? "not ok" : "ok", ++count, script->name);
	}
	printf("1..%u\n", count);
	return failures || !count;
}
