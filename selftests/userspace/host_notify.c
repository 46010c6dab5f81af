// SPDX-License-Identifier: GPL-2.0
/*
 * Telling a service manager, played by a socket of the test's own.
 */
#include <sys/socket.h>
#include <sys/un.h>

#include "port/notify.h"

#include "test.h"

static const char *heard_on(const char *name)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
	static char message[32];

	memset(message, 0, sizeof(message));
	memcpy(address.sun_path, name, strlen(name));
	if (*name == '@')
		address.sun_path[0] = '\0';
	setenv("NOTIFY_SOCKET", name, 1);
	if (!bind(fd, (void *)&address, sizeof(address.sun_family) + strlen(name)) &&
	    !notify_ready())
		recv(fd, message, sizeof(message) - 1, MSG_DONTWAIT);
	close(fd);
	return message;
}

TEST(ready_reaches_a_path_or_an_abstract_name)
{
	char *directory = enter_scratch();
	char name[64];

	snprintf(name, sizeof(name), "@%s/socket", directory);
	EXPECT_STREQ("READY=1", heard_on(name));
	EXPECT_STREQ("READY=1", heard_on(name + 1));
	leave_scratch(directory);
	EXPECT_EQ(-1, notify_ready());
}

TEST(no_manager_is_no_failure)
{
	unsetenv("NOTIFY_SOCKET");
	EXPECT_EQ(0, notify_ready());
}

TEST_HARNESS_MAIN
