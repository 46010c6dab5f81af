// SPDX-License-Identifier: GPL-2.0
/*
 * Runs one row of a table of scenes.
 */
#include <linux/string.h>

#include "scene.h"

static void set_up(struct line *line, const struct scene *scene)
{
	struct rtu_settings change = {
		.mask = RTU_SET_MODE | RTU_SET_ROLE | RTU_SET_ECHO | RTU_SET_CRC_ORDER |
			RTU_SET_RULES,
		.mode = scene->mode,
		.role = scene->role,
		.echo = scene->echo,
		.crc_order = scene->crc_order,
	};

	memcpy(change.rules, scene->rules, sizeof(scene->rules));
	if (scene->address) {
		change.mask |= RTU_SET_ADDRESS;
		rtu_set_add(change.address, scene->address);
	}
	line_set(line, &change);
}

static void play(struct kunit *test, const struct scene *scene, const struct port *port)
{
	struct line *line = line_new(test, port);
	const u64 *counter = (void *)&line->framer.counters + scene->counter;

	set_up(line, scene);
	line_play(line, scene->script);
	line_flush(line);
	if (scene->at_once)
		KUNIT_EXPECT_EQ_MSG(test, line->emitted, line->len, "%s", port->name);
	line_settle(line);
	KUNIT_EXPECT_STREQ_MSG(test, line->transcript, scene->transcript, "%s", port->name);
	if (scene->counter)
		KUNIT_EXPECT_EQ_MSG(test, *counter, scene->count, "%s", port->name);
	kunit_kfree(test, line);
}

void scene_run(struct kunit *test)
{
	const struct scene *scene = test->param_value;

	if (scene->port) {
		play(test, scene, scene->port);
		return;
	}
	play(test, scene, &line_bytewise);
	play(test, scene, &line_fifo);
	play(test, scene, &line_packets);
	play(test, scene, &line_glued);
}
