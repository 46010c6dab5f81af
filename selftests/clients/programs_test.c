// SPDX-License-Identifier: GPL-2.0
/*
 * programs_test [all]: real clients on N_TTY, the tty and named nodes; alone and
 * together. Without "all" it runs only Debian's clients, and briefly.
 *
 * It prints TAP itself, as one start of each driver has to serve all tests: in the
 * guest an interpreter takes longer to start than its scenes take. Each result also
 * gets a line in RESULTS, which tables.awk reads.
 */
#include <stdio.h>
#include <string.h>

#include <kselftest.h>

#include "responder.h"
#include "stage.h"

#define RESULTS		"/out/clients.tsv"

static const char * const scene_names[SCENE_COUNT] = { "sound", "sick", "replug" };
static const char * const face_names[FACE_COUNT] = { "N_TTY", "tty", "node" };

static struct driver *drivers;
static struct part *parts;
static unsigned int driver_count, requests;
static FILE *results;

static void record(const char *company, enum stage_scene scene, const struct part *part)
{
	const char *name = part->driver->client->name;

	ksft_print_msg("%s, %s, %s, %s: %u right, %u wrong, %u failed in %llu ms%s\n", name,
		       company, scene_names[scene], face_names[part->face], part->polls.right,
		       part->polls.wrong, part->polls.failed, part->polls.total_ns / MSEC,
		       part->driver->hung ? "; it hung or ended" : "");
	fprintf(results, "%s\t%s\t%s\t%s\t%u\t%u\n", company, name, scene_names[scene],
		face_names[part->face], part->polls.right, part->polls.wrong);
}

/* A first scene, which is not judged, brings what the client needs from the host's files. */
static void start_and_warm_up(struct driver *driver, const struct client *client)
{
	struct part *part = &parts[CLIENT_COUNT];

	driver_start(driver, client);
	*part = (struct part) { .driver = driver, .face = ON_N_TTY };
	stage_play(SICK, part, 1, SICK_ROUND);
	if (!part->opened || driver->hung)
		ksft_exit_fail_msg("%s does not run: %s\n", client->name, driver->answer);
}

static void restart_if_hung(struct driver *driver)
{
	if (!driver->hung)
		return;
	driver_stop(driver);
	start_and_warm_up(driver, driver->client);
}

static unsigned int answers_due(enum stage_scene scene, const struct part *part)
{
	unsigned int rounds = requests / SICK_ROUND;

	/* As on N_TTY, the program has to open the tty again. */
	if (scene == REPLUG && part->face == ON_TTY)
		return 0;
	if (scene != SICK)
		return requests;
	/* The claim that a damaged reply leaves can use up the next request's timeout. */
	if (part->face == ON_NODE && part->is_hasty)
		return rounds * (SICK_ROUND_ANSWERS - 1);
	return rounds * SICK_ROUND_ANSWERS;
}

static bool has_its_due(enum stage_scene scene, const struct part *part)
{
	return part->opened && !part->driver->hung && !part->polls.wrong &&
	       part->polls.right >= answers_due(scene, part);
}

/* n_rtu keeps t3.5 before each request, which not every client does on N_TTY. */
static bool is_as_fast(struct polls polls, struct polls on_n_tty)
{
	uint64_t silences_ns = requests * t35_time(STAGE_BAUD);

	return polls.total_ns <= on_n_tty.total_ns * 102 / 100 + silences_ns;
}

static void test_alone(struct driver *driver, enum stage_scene scene)
{
	struct polls on_n_tty = {};

	for (enum stage_face face = 0; face < FACE_COUNT; face++) {
		bool good;

		restart_if_hung(driver);
		parts[0] = (struct part) { .driver = driver, .face = face };
		stage_play(scene, parts, 1, requests);
		record("alone", scene, parts);
		if (face == ON_N_TTY) {
			on_n_tty = parts->polls;
			continue;
		}
		good = has_its_due(scene, parts) && parts->polls.right >= on_n_tty.right;
		/* A client that fails on N_TTY has no speed there. */
		if (scene == SOUND && !on_n_tty.failed)
			good = good && is_as_fast(parts->polls, on_n_tty);
		ksft_test_result(good, "%s alone, %s, on the %s\n", driver->client->name,
				 scene_names[scene], face_names[face]);
	}
}

static void cast_all(enum stage_face face)
{
	for (unsigned int i = 0; i < driver_count; i++) {
		restart_if_hung(&drivers[i]);
		parts[i] = (struct part) { .driver = &drivers[i], .face = face };
	}
}

static bool all_have_their_due(enum stage_scene scene)
{
	bool good = true;

	for (unsigned int i = 0; i < driver_count; i++) {
		if (has_its_due(scene, &parts[i]))
			continue;
		ksft_print_msg("%s falls short: %u right, %u wrong\n", drivers[i].client->name,
			       parts[i].polls.right, parts[i].polls.wrong);
		good = false;
	}
	return good;
}

/* N_TTY is played only for the comparison. */
static void test_together(enum stage_scene scene, enum stage_face face)
{
	cast_all(face);
	stage_play(scene, parts, driver_count, requests);
	for (unsigned int i = 0; i < driver_count; i++)
		record("together", scene, &parts[i]);
	if (face == ON_NODE)
		ksft_test_result(all_have_their_due(scene), "all together, %s, on nodes\n",
				 scene_names[scene]);
}

/* The tty is for one master, so the others have nodes. */
static void test_on_the_tty_beside_the_others(unsigned int index, enum stage_scene scene)
{
	cast_all(ON_NODE);
	parts[index].face = ON_TTY;
	stage_play(scene, parts, driver_count, requests);
	record("together", scene, &parts[index]);
	ksft_test_result(all_have_their_due(scene), "all together, %s, with %s on the tty\n",
			 scene_names[scene], drivers[index].client->name);
}

static void test_all_together(void)
{
	for (enum stage_scene scene = SOUND; scene <= SICK; scene++)
		for (unsigned int i = 0; i < driver_count; i++)
			test_on_the_tty_beside_the_others(i, scene);
	for (enum stage_scene scene = 0; scene < SCENE_COUNT; scene++)
		test_together(scene, ON_NODE);
	for (enum stage_scene scene = SOUND; scene <= SICK; scene++)
		test_together(scene, ON_N_TTY);
}

int main(int argc, char **argv)
{
	bool all = argc > 1 && !strcmp(argv[1], "all");

	drivers = shared_memory(CLIENT_COUNT * sizeof(*drivers));
	/* The last part is for warming up. */
	parts = shared_memory((CLIENT_COUNT + 1) * sizeof(*parts));
	results = fopen(RESULTS, "w");
	MUST(results);
	ksft_print_header();

	requests = (all ? 5 : 1) * SICK_ROUND;
	for (const struct client *client = clients; client < clients + CLIENT_COUNT; client++) {
		struct driver *driver = &drivers[driver_count];

		if (!all && !client->in_debian)
			continue;
		if (!client_is_installed(client)) {
			ksft_test_result_skip("%s is not installed\n", client->name);
			continue;
		}
		start_and_warm_up(driver, client);
		driver_count++;
		for (enum stage_scene scene = 0; scene < SCENE_COUNT; scene++)
			test_alone(driver, scene);
	}

	if (all) {
		requests = 2 * SICK_ROUND;
		test_all_together();
	} else {
		test_together(SICK, ON_NODE);
	}
	for (unsigned int i = 0; i < driver_count; i++)
		driver_stop(&drivers[i]);
	ksft_set_plan(ksft_test_num());
	ksft_finished();
}
