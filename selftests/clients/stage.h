/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bus of two devices, on which real clients play a scene.
 */
#ifndef TEST_STAGE_H
#define TEST_STAGE_H

#include "driver.h"
#include "poller.h"

#define STAGE_BAUD		19200

/* Of each ten requests on a sick bus, this many can be answered in time. */
#define SICK_ROUND		10
#define SICK_ROUND_ANSWERS	7

enum stage_scene {
	SOUND,		/* every request is answered, with up to 125 registers */
	SICK,		/* one in ten goes to an absent device, one is late, one damaged */
	REPLUG,		/* the port goes and returns; the requests after that are counted */
	SCENE_COUNT
};

enum stage_face { ON_N_TTY, ON_TTY, ON_NODE, FACE_COUNT };

/*
 * A client's part in a scene, and how it has fared. Parts must be in shared memory.
 * It @is_hasty if its timeout starts before write(), and has no room for a wait.
 */
struct part {
	struct driver *driver;
	enum stage_face face;
	bool opened, is_hasty;
	struct polls polls;
};

void stage_play(enum stage_scene scene, struct part *parts, unsigned int count,
		unsigned int requests);

#endif /* TEST_STAGE_H */
