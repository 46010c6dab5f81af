/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TEST_MESSAGES_H
#define TEST_MESSAGES_H

#include "frames.h"

/* What the frames of generated traffic are like, and what befalls them. */
#define ZEROCRC	0x01	/* CRCs that end in 00 */
#define VENDOR	0x02	/* functions of unknown length */
#define NESTED	0x04	/* register data that spells a valid frame */
#define GLITCH	0x08	/* up to two 00 or FF on either side */
#define DAMAGE	0x10	/* a flipped bit, a lost byte, a cut or noise, in 15% */
#define PAUSES	0x20	/* up to 450 ms inside one frame in five */
#define MASTER	0x40	/* the requests are our own */
#define ODD	0x80	/* one reply in two has a shape that the standard does not give */

void random_exchange(uint64_t *seed, unsigned int traits, struct frame *request,
		     struct frame *reply);

#endif /* TEST_MESSAGES_H */
