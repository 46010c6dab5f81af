/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A scene is a serial program that knows nothing of n_rtu, its port and its
 * partner on the bus. It is played on N_TTY, where nobody else has the port
 * open, and again while another process holds it attached with default settings.
 */
#ifndef TEST_SCENE_H
#define TEST_SCENE_H

#include "responder.h"
#include "rig.h"

#define ROUNDS		10
#define OUR_PORT	"/dev/ttySIM0"
#define FAR_PORT	"/dev/ttySIM1"

struct score {
	int right, wrong;
	int obeyed;	/* requests that the device carried out */
};

/**
 * struct scene - what is left out is an ordinary master and a sound device
 * @baud: 19200
 * @format: "8E1"
 * @port: the program's hardware; %FIFO_PORT
 * @device: what answers on the far port
 * @slave: starts the program on our port, as a slave; the master then has the far one
 * @master: plays all rounds, in place of the one made of the members below
 * @registers: how many a request reads; 2
 * @timeout_ms: how long the master waits for each byte; 500
 * @pause_ms: how long it rests between rounds; 10
 * @reopen: it opens the port for each round
 * @prepare: runs after each open
 * @request: makes a round's request
 * @send: writes it, and says whether that went well
 * @receive: reads a reply of @len bytes
 * @lost: the rounds that no discipline can save
 * @cured: N_TTY loses more than those
 * @by_rtuctl: "rtuctl attach" holds the port, and not a process that only sleeps
 */
struct scene {
	unsigned int baud;
	const char *format;
	struct sim_config port;
	struct responder device;
	pid_t (*slave)(const struct scene *scene);
	void (*master)(const struct scene *scene, struct score *score);
	int registers, timeout_ms, pause_ms;
	bool reopen;
	void (*prepare)(const struct scene *scene, int tty);
	struct frame (*request)(const struct scene *scene, int round);
	bool (*send)(int tty, struct frame request);
	struct frame (*receive)(int tty, size_t len, int timeout_ms);
	int lost;
	bool cured, by_rtuctl;
};

struct score scene_play(struct scene scene, bool on_n_rtu);

/* For those who write their own @master. */
int scene_open(const struct scene *scene);
void scene_judge(const struct scene *scene, struct score *score, struct frame request,
		 struct frame got);
void scene_round(const struct scene *scene, struct score *score, int tty, int round);
void scene_rounds(const struct scene *scene, struct score *score);
void scene_libmodbus(const struct scene *scene, struct score *score);
void scene_libmodbus_recovering(const struct scene *scene, struct score *score);

/* Members that many scenes share. */
void without_blocking(const struct scene *scene, int tty);
struct frame one_register_written(const struct scene *scene, int round);
struct frame registers_written(const struct scene *scene, int round);
struct frame vendor_request(const struct scene *scene, int round);
bool send_whole(int tty, struct frame request);
bool send_after_flush(int tty, struct frame request);

#endif /* TEST_SCENE_H */
