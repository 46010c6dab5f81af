/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TESTS_SCENE_H
#define _RTU_TESTS_SCENE_H

#include "line.h"

/**
 * struct scene - a test case that is a row of a table
 * @name: the behaviour that it checks
 * @script: what happens on the line; silence follows
 * @transcript: what the framer must make of it
 * @port: the port; if NULL, the scene is played on each kind in turn
 * @at_once: the transcript must be complete before the silence
 * @counter: where a counter to check stands in &struct rtu_counters, if not 0
 * @count: the value that it must have
 * @mode: this and the following are settings
 * @role: the role
 * @echo: whether echo is on
 * @crc_order: which CRCs are accepted
 * @address: the only address that the tty gets, if not 0
 * @rules: lengths of vendor functions
 */
struct scene {
	const char *name;
	const char *script;
	const char *transcript;
	const struct port *port;
	bool at_once;
	size_t counter;
	u64 count;
	enum rtu_mode mode;
	enum rtu_role role;
	bool echo;
	enum rtu_crc_order crc_order;
	u8 address;
	struct rtu_rule rules[2];
};

#define COUNTS(field, value)	.counter = offsetof(struct rtu_counters, field), .count = (value)

void scene_run(struct kunit *test);

/* For a table that has been declared with KUNIT_ARRAY_PARAM_DESC(table, table, name). */
#define SCENE_CASE(table) \
	{ .run_case = scene_run, .name = #table, .generate_params = table##_gen_params }

#endif /* _RTU_TESTS_SCENE_H */
