/* SPDX-License-Identifier: GPL-2.0 */
/*
 * NO_HARM() makes a test of a scene: n_rtu must do no worse than N_TTY, and give
 * no wrong answer. N_TTY's own score is checked too, lest a broken scene pass.
 */
#ifndef TEST_DIFFERENTIAL_H
#define TEST_DIFFERENTIAL_H

#include <kselftest_harness.h>

#include "scene.h"

FIXTURE(no_harm) {
};

FIXTURE_SETUP(no_harm)
{
}

FIXTURE_TEARDOWN(no_harm)
{
}

static void compare(struct __test_metadata *_metadata, const struct scene *scene)
{
	struct score n_tty = scene_play(*scene, false);
	struct score n_rtu = scene_play(*scene, true);

	TH_LOG("N_TTY: %d right, %d wrong; n_rtu: %d right, %d wrong",
	       n_tty.right, n_tty.wrong, n_rtu.right, n_rtu.wrong);
	EXPECT_EQ(scene->cured, n_tty.right < ROUNDS - scene->lost);
	EXPECT_LE(ROUNDS - scene->lost, n_rtu.right);
	EXPECT_LE(n_tty.right, n_rtu.right);
	EXPECT_LE(n_tty.obeyed, n_rtu.obeyed);
	EXPECT_EQ(0, n_rtu.wrong);
}

#define NO_HARM(name, ...)						\
	static const struct scene name##_scene = { __VA_ARGS__ };	\
	LONG_TEST(no_harm, name)					\
	{								\
		compare(_metadata, &name##_scene);			\
	}

#endif /* TEST_DIFFERENTIAL_H */
