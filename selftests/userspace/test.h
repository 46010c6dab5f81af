/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_TEST_H
#define SELFTESTS_TEST_H

/* What every test program includes, after the product's headers. */

#include "command.h"
#include "records.h"

#include <kselftest_harness.h>

/* Only a hang should fail a test, and under KASAN on a busy host 30 s is none. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT	180

/* Makes a directory, enters it, and gives its path for leave_scratch(). */
static inline char *enter_scratch(void)
{
	static char path[32] = "/tmp/rtu-test-XXXXXX";

	if (!mkdtemp(path) || chdir(path))
		abort();
	return path;
}

static inline void leave_scratch(char *path)
{
	run(&last, "rm -r %s", path);
}

#endif /* SELFTESTS_TEST_H */
