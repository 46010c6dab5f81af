// SPDX-License-Identifier: GPL-2.0
/*
 * What FUZZ_MODE names, under libFuzzer: the bus with its nodes, which is the default,
 * or a node's profile. world/events.c and world/filter.c say what an input means.
 */
#include <err.h>
#include <stdlib.h>

#include "../world/input.h"

/* libFuzzer's entry point, under a name in this tree's style. */
int fuzz(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

static const char *(*run)(const uint8_t *data, size_t size) = events_run;

static void __attribute__((constructor)) choose_mode(void)
{
	const char *name = getenv("FUZZ_MODE") ?: "bus";

	if (!strcmp(name, "profile"))
		run = filter_run;
	else if (strcmp(name, "bus"))
		errx(2, "FUZZ_MODE is %s; give bus or profile", name);
}

int fuzz(const u8 *data, size_t size)
{
	const char *broken = run(data, size);

	if (broken) {
		warnx("this is broken: %s", broken);
		abort();
	}
	return 0;
}
