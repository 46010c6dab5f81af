// SPDX-License-Identifier: GPL-2.0
/*
 * The framer under libFuzzer, in the mode that FUZZ_MODE names: adaptive, the
 * default, or strict. host/script.h says what an input means.
 */
#include <stdlib.h>

#include "script.h"

/* libFuzzer's entry point, under a name in this tree's style. */
int fuzz(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

static enum rtu_mode mode;

static void __attribute__((constructor)) choose_mode(void)
{
	const char *name = getenv("FUZZ_MODE") ?: "adaptive";

	if (!strcmp(name, "strict"))
		mode = RTU_MODE_STRICT;
	else if (strcmp(name, "adaptive"))
		errx(2, "FUZZ_MODE is %s; give adaptive or strict", name);
}

int fuzz(const u8 *data, size_t size)
{
	script_run(data, size, mode, true);
	return 0;
}
