/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_DEVICE_H
#define _RTU_DEVICE_H

#include "health.h"

struct rtu_client;

#define RTU_CLAIM_PRIVATE	BIT(0)	/* the reply is not for the tty */
#define RTU_CLAIM_TRANSACTION	BIT(1)
#define RTU_CLAIM_FOREIGN	BIT(2)	/* another master asked */
#define RTU_CLAIM_BROADCAST	BIT(3)	/* no reply is owed, though some devices give one */
#define RTU_CLAIM_WAITING	BIT(4)	/* it has had neither a reply nor its timeout */
#define RTU_CLAIM_MIXED		BIT(5)	/* it stands for requests that differ */
#define RTU_CLAIM_SPOILT	BIT(6)	/* its reply has come, but was of no use */
#define RTU_CLAIM_DAMAGED	BIT(7)	/* damage has been counted against it */

#define RTU_INNOCENT_REPLIES	4

/**
 * struct rtu_claim - unanswered requests to one address
 * @until_ns: when they lapse
 * @functions: a bit for each of their functions, modulo 32
 * @range: the four bytes behind the function
 * @crc: the request's CRC
 * @reply_len: the length that they ask for, or 0 if that is open
 * @function: the request's function
 * @count: how many they are; 0 for none
 * @flags: RTU_CLAIM_*
 */
struct rtu_claim {
	u64 until_ns;
	u32 functions;
	u32 range;
	u16 crc;
	u16 reply_len;
	u8 function;
	u8 count;
	u8 flags;
};

/**
 * struct rtu_device - what is known of one address
 * @last: its last request
 * @earlier: the unanswered ones before that
 * @client: who still wants the reply to @last, or NULL
 * @figures: its record
 * @exchanged_ns: when it was last asked or sent something, be it damaged; or 0
 * @asked_ns: when @last left the wire
 * @asked_before_ns: when the request before it did
 * @heard_ns: when its last reply came
 * @paused_ns: until when it is not asked, so that a surplus reply can show itself
 * @silent_ns: when a claim lapses that adds to @silences, or 0
 * @full_hold_ns: when a request last gave it all of the hold
 * @asker: the id of the account that sent @last, unless another master did
 * @slowest_us: its longest response time in this run of replies, and in the run before
 * @unpaused_us: its time on the bus since its last pause
 * @interval_ms: its pace, as in &struct rtu_pace_settings
 * @gap_ms: likewise
 * @hold_ms: likewise
 * @request_crc: of the request that its last reply answered
 * @reply_crc: of that reply
 * @innocent: CRCs of replies that it has given to several requests, newest first
 * @private_requests: how many private requests to it are queued
 * @replies: how many of its response times are known, up to 255 and then wrapping to 128
 * @silences: claims in a row that have lapsed
 * @unanswered: requests since its last reply, for RTU_IOC_GET_DEVICES
 * @heard: it has sent something at some time
 * @miscounted: it may owe more replies than its claims say
 * @regular: its last reply had the shape that was asked for
 * @itself: it answers under its own address
 * @odd: its last reply had another address or function
 */
struct rtu_device {
	struct rtu_claim last;
	struct rtu_claim earlier;
	struct rtu_client *client;
	struct rtu_figures figures;
	u64 exchanged_ns;
	u64 asked_ns;
	u64 asked_before_ns;
	u64 heard_ns;
	u64 paused_ns;
	u64 silent_ns;
	u64 full_hold_ns;
	u32 asker;
	u32 slowest_us[2];
	u32 unpaused_us;
	u16 interval_ms;
	u16 gap_ms;
	u16 hold_ms;
	u16 request_crc;
	u16 reply_crc;
	u16 innocent[RTU_INNOCENT_REPLIES];
	u16 private_requests;
	u8 replies;
	u8 silences;
	u8 unanswered;
	bool heard : 1;
	bool miscounted : 1;
	bool regular : 1;
	bool itself : 1;
	bool odd : 1;
};

/**
 * enum rtu_owner - which claim a reply belongs to
 * @RTU_OWNER_NONE: none
 * @RTU_OWNER_LAST: the last
 * @RTU_OWNER_EARLIER: an earlier one, as it does not fit the last
 * @RTU_OWNER_EITHER: it fits both, and they differ
 * @RTU_OWNER_TWINS: it fits both, and they are identical
 */
enum rtu_owner {
	RTU_OWNER_NONE,
	RTU_OWNER_LAST,
	RTU_OWNER_EARLIER,
	RTU_OWNER_EITHER,
	RTU_OWNER_TWINS,
};

/* claim.c */
struct rtu_claim rtu_claim_of(const struct rtu_rule *rules, const struct rtu_frame *request,
			      u64 until_ns, u8 flags);
bool rtu_claims_identical(const struct rtu_claim *a, const struct rtu_claim *b);
bool rtu_claim_fits(const struct rtu_claim *claim, const struct rtu_frame *reply);
void rtu_claim_merge(struct rtu_claim *into, const struct rtu_claim *claim, u64 now_ns);
enum rtu_owner rtu_claims_owner(const struct rtu_device *device, const struct rtu_frame *reply,
				u64 now_ns);

/* device.c */
void rtu_device_age(struct rtu_device *device, u64 now_ns);
void rtu_device_time_out(struct rtu_device *device);
void rtu_device_asked(struct rtu_device *device, const struct rtu_claim *claim, u64 end_ns,
		      u64 now_ns);
void rtu_device_alive(struct rtu_device *device);
void rtu_device_note_response(struct rtu_device *device, u64 response_ns, bool sure);
u64 rtu_device_pause_ns(const struct rtu_device *device);
bool rtu_device_repeats(const struct rtu_device *device, const struct rtu_frame *reply);
bool rtu_device_first_repeat(struct rtu_device *device);
u64 rtu_device_owes_until_ns(const struct rtu_device *device);

static inline bool rtu_claim_open(const struct rtu_claim *claim, u64 now_ns)
{
	return claim->count && now_ns < claim->until_ns;
}

/* A device that has been heard may have lost one request by bad luck. */
static inline bool rtu_device_absent(const struct rtu_device *device)
{
	return device->silences >= (device->heard ? 2 : 1);
}

static inline u16 rtu_frame_crc(const struct rtu_frame *frame)
{
	return modbus_word(frame->data + frame->len - RTU_CRC_SIZE);
}

#endif /* _RTU_DEVICE_H */
