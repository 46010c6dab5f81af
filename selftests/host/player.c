// SPDX-License-Identifier: GPL-2.0
/*
 * Plays a trace to a release's framer. vm/release.sh builds this file with that
 * release's kernel/framer/ into a shared object, so it must suit every release.
 */
#include "framer.h"
#include "player.h"

struct player {
	struct rtu_framer framer;
	struct frames *got;
	struct places *places;
	size_t emitted;
};

static void keep(struct rtu_framer *framer, const struct rtu_frame *frame)
{
	struct player *player = (struct player *)framer;

	if (frame->type == RTU_RECORD_RX)
		place_frame(player->got, player->places, frame->data, frame->len, player->emitted);
	player->emitted += frame->len;
}

static void pass_time(struct rtu_framer *framer, u64 until_ns)
{
	u64 deadline_ns;

	while ((deadline_ns = rtu_framer_deadline(framer)) < until_ns)
		rtu_framer_expire(framer, deadline_ns);
}

static void send_request(struct rtu_framer *framer, u64 ns, const u8 *bytes, size_t len)
{
	struct rtu_frame frame = {
		.start_ns = ns,
		.end_ns = ns + len * framer->timing.char_ns,
		.data = bytes,
		.len = len,
	};

#ifdef RTU_SEND_MORE
	rtu_framer_send(framer, &frame, 0);
#else
	rtu_framer_send(framer, &frame);
#endif
}

void player_play(const struct trace *trace, unsigned int char_bits, struct frames *got,
		 struct places *places)
{
	struct player player = { .got = got, .places = places };
	struct rtu_framer *framer = &player.framer;
	struct rtu_settings settings;
	struct rtu_timing timing;

	rtu_settings_init(&settings);
	rtu_timing_init(&timing, &settings, trace->baud, char_bits);
	rtu_framer_init(framer, keep);
	rtu_framer_configure(framer, &settings, &timing);

	for (size_t i = 0, len; i < trace->data.count; i++) {
		const u8 *bytes = frames_get(&trace->data, i, &len);
		const struct step *step = &trace->steps[i];

		pass_time(framer, step->ns);
		if (step->type == STEP_RX)
			rtu_framer_receive(framer, bytes, NULL, len, step->ns);
		else
			send_request(framer, step->ns, bytes, len);
	}
	pass_time(framer, RTU_NEVER);
}
