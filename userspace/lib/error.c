// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The library's errors in words.
 */
#include <stdio.h>
#include <string.h>

#include "internal.h"

static const struct {
	int error;
	const char *text;
} meanings[] = {
	{ ENXIO, "the tty is not attached to n_rtu" },
	{ ENOTTY, "not a serial port, /dev/rtuN or /dev/ttyRTUN" },
	{ ENODEV, "the port was unplugged, hung up or detached" },
	{ EUSERS, "the port has too many readers" },
	{ EBADF, "the port was not opened for this use" },
	{ EINVAL, "an impossible request or setting" },
	{ EMSGSIZE, "no frame has this length" },
	{ EROFS, "the port only listens" },
	{ EBUSY, "the line never fell silent" },
	{ EIO, "the driver did not take the frame" },
	{ ETIMEDOUT, "no valid reply came in time" },
	{ EOVERFLOW, "the reply is too long for a record" },
	{ EBADMSG, "the reply does not fit the request" },
	{ ENOBUFS, "there is no room for the reply's values" },
	{ EALREADY, "the last transaction has not been collected" },
	{ ENOMSG, "no transaction was submitted" },
	{ EADDRINUSE, "another node serves that address" },
	{ EOPNOTSUPP, "the loaded module is too old for this" },
};

const char *rtu_strerror(int error)
{
	static __thread char text[96];

	for (size_t i = 0; i < sizeof(meanings) / sizeof(*meanings); i++)
		if (meanings[i].error == error)
			return meanings[i].text;
	if (error != EREMOTEIO)
		return strerror(error);
	snprintf(text, sizeof(text), "the device answered with exception %u, %s", rtu_exception(),
		 rtu_exception_name(rtu_exception()));
	return text;
}
