/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_VERB_H
#define RTUCTL_VERB_H

#include <limits.h>

#include "text/out.h"
#include "text/parse.h"

/* Exit statuses. Scripts rely on them. */
enum status {
	STATUS_OK = 0,
	STATUS_FAILURE = 1,
	STATUS_USAGE = 2,
	STATUS_PORT = 3,
	STATUS_TIMEOUT = 4,
	STATUS_EXCEPTION = 5,
	STATUS_BAD_FRAME = 6,
	STATUS_LINE = 7,
};

#define MESSAGE_SIZE	(2 * PATH_MAX)

/* A failure that is yet to be reported. */
struct failure {
	enum status status;
	unsigned int exception;		/* the code, with STATUS_EXCEPTION */
	char message[MESSAGE_SIZE];
};

#define OPTIONS_MAX	12
#define ANY_NUMBER	(-1)

/* The argument of a switch that may be followed by its state. */
#define ON_OR_OFF	"[on|off]"

struct verb_option {
	const char *name;
	char letter;		/* or 0 */
	const char *argument;	/* its name in the help; NULL for a switch; or ON_OR_OFF */
	const char *help;
};

#define TIMEOUT_OPTION \
	{ "timeout", 't', "MS", "for the whole reply (1000; more below 9600 baud)" }

struct call;

struct verb {
	const char *name;
	const char *operands;
	int min_operands, max_operands;
	const char *summary;
	const char *details;
	struct verb_option options[OPTIONS_MAX];
	int (*run)(struct call *call);
};

/* One run of rtuctl. Whatever takes a call and returns an int gives a status. */
struct call {
	const struct verb *verb;
	char **operands;
	int count;
	const char *values[OPTIONS_MAX];
	bool help;
	struct out out;		/* standard output */
};

extern const struct verb attach_verb, crc_verb, detach_verb, device_verb, dump_verb, get_verb,
	mirror_verb, node_verb, read_verb, registers_verb, scan_verb, send_verb, set_verb,
	status_verb, top_verb, udev_verb, write_verb;

/* options.c */
bool options_want_json(char * const *args);
int options_parse(struct call *call, char **args, struct why *why);
const char *option(const struct call *call, const char *name);
int option_number(const struct call *call, const char *name, uint32_t min, uint32_t max,
		  uint32_t *number, struct why *why);
int operands_hex(const struct call *call, int first, struct hex *hex, struct why *why);

/* report.c */
__printf(1, 2) void note(const char *format, ...);
__printf(3, 4) int set_failure(struct failure *failure, enum status status,
			       const char *format, ...);
int explain_port(struct failure *failure, const char *path);
int explain_tty(struct failure *failure, const char *path);
void out_failure(struct out *out, const struct failure *failure, bool with_exception);
int report(struct call *call, const struct failure *failure);
__printf(3, 4) int fail(struct call *call, enum status status, const char *format, ...);
int fail_usage(struct call *call, const struct why *why);
int fail_port(struct call *call, const char *path);
int fail_tty(struct call *call, const char *path);
int fail_settings(struct call *call, const char *path, int fd, uint32_t mask);
void note_overruled(const struct rtu_settings *given, const struct rtu_info *info);
int flush_output(struct call *call, FILE *file, const char *name);

#endif /* RTUCTL_VERB_H */
