// SPDX-License-Identifier: GPL-2.0
/*
 * Named nodes through rtuctl node, a port's file, status and librtu. No udev runs here.
 */
#include <sys/stat.h>

#include "guest.h"

#define MBPOLL		"mbpoll -m rtu -P none -0 -o 10 "
#define FILE_PATH	"/tmp/port.conf"
#define NOBODY		65534
#define LOOK_AGAIN_US	5000

static struct command first, second;
static struct bus other;

/* A pty of user 1000 and group 20, which is not attached. */
FIXTURE(nodes) {
};

FIXTURE_SETUP(nodes)
{
	mkdir("/run", 0755);
	ASSERT_TRUE(bus_open(&bus));
	ASSERT_EQ(0, chown(bus.port, 1000, 20));
	ASSERT_EQ(0, chmod(bus.port, 0660));
}

FIXTURE_TEARDOWN(nodes)
{
	struct rtu_node node;

	bus_close(&bus);
	while (!rtu_get_node(0, &node))
		ASSERT_EQ(0, rtu_remove_node(node.name));
}

static bool attach_with(const char *options)
{
	start(&bus.attach, "exec rtuctl attach %s --baud 115200 %s", bus.port, options);
	return await(&bus.attach, " (/dev/rtu");
}

static bool attach_with_meters(void)
{
	return attach_with("") && plant_start(&bus, "115200", false, METERS({ 1, 0 }, { 2, 0 }));
}

static bool attach_with_file(const char *text)
{
	return !run(&last, "printf '%s' >" FILE_PATH, text) &&
	       attach_with("--config " FILE_PATH " --node own");
}

static void detach(void)
{
	finish_by(&bus.attach, SIGTERM);
}

/* All zero if there is none. */
static struct rtu_node node_called(const char *name)
{
	struct rtu_node node;

	return rtu_find_node(name, &node) ? (struct rtu_node){ 0 } : node;
}

static const char *access_to(const char *name)
{
	static char text[128];
	struct stat st;

	sprintf(text, "/dev/ttyRTU-%s", name);
	if (stat(text, &st))
		return "missing";
	sprintf(text, "%u:%u %o", st.st_uid, st.st_gid, st.st_mode & 0777);
	return text;
}

static void await_status(const char *text)
{
	while (!run(&last, "rtuctl status $PORT") && !strstr(last.out, text))
		usleep(LOOK_AGAIN_US);
}

TEST_F(nodes, are_added_used_listed_and_removed)
{
	ASSERT_TRUE(attach_with_meters());
	EXPECT_RUN(0, "rtuctl node list");
	EXPECT_HAS(last.out, "There is no named node");
	EXPECT_RUN(0, "rtuctl node add $PORT log access=read address=1,3-4");
	EXPECT_HAS(last.out, "/dev/ttyRTU-log is on pts");

	EXPECT_RUN(0, MBPOLL "-1 -a 1 -r 7 /dev/ttyRTU-log");
	EXPECT_HAS(last.out, "1007");
	EXPECT_RUN(1, MBPOLL "-1 -a 1 -r 7 /dev/ttyRTU-log 5");
	EXPECT_HAS(last.err, "Illegal function");
	EXPECT_RUN(1, MBPOLL "-1 -a 2 -r 7 /dev/ttyRTU-log");
	EXPECT_HAS(last.err, "Gateway path unavailable");
	EXPECT_EQ(0U, wire_log->writes);

	EXPECT_RUN(0, "rtuctl node list | tr -s ' '");
	EXPECT_HAS(last.out, " 0 1 2 0 0 access=read address=1,3-4\n");
	EXPECT_RUN(0, "rtuctl node list --json");
	EXPECT_HAS(json(last.out), "[{\"name\": \"log\", \"path\": \"/dev/ttyRTU-log\"");
	EXPECT_HAS(last.out, "\"clients\": 0, \"requests\": 1, \"refused\": 2, ");
	EXPECT_RUN(0, "rtuctl node remove log --json");
	EXPECT_HAS(json(last.out), "\"name\": \"log\"");
	EXPECT_STREQ("missing", access_to("log"));
	EXPECT_RUN(3, "rtuctl node remove log");
	EXPECT_HAS(last.err, "there is no node log");
}

TEST_F(nodes, change_only_the_given_keys)
{
	ASSERT_TRUE(attach_with(""));
	EXPECT_RUN(0, "rtuctl node add $PORT a %s %s", "access=read address=0,5 priority=low",
		   "line=client write=queue owner=7 group=8 mode=640");
	EXPECT_RUN(0, "rtuctl node add /dev/ttyRTU-a a priority=high group=auto --json");
	EXPECT_HAS(json(last.out),
		   "\"access\": \"read\", \"address\": \"0,5\", \"priority\": \"high\", \"serve\": \"none\", \"line\": \"client\", \"write\": \"queue\", \"owner\": \"7\", \"group\": \"auto\", \"mode\": \"0640\"}");
	EXPECT_STREQ("7:20 640", access_to("a"));
}

TEST_F(nodes, follow_the_access_of_the_tty_where_their_profile_is_silent)
{
	ASSERT_TRUE(attach_with(""));
	EXPECT_RUN(0, "rtuctl node add $PORT a && rtuctl node add $PORT b group=9 mode=0666");
	EXPECT_STREQ("1000:20 660", access_to("a"));
	EXPECT_STREQ("1000:9 666", access_to("b"));

	ASSERT_EQ(0, chmod(bus.port, 0600));
	ASSERT_EQ(0, chown(bus.port, 1001, 21));
	while (strcmp(access_to("a"), "1001:21 600") || strcmp(access_to("b"), "1001:9 666"))
		usleep(LOOK_AGAIN_US);
	for (int pass = 0; pass < 2; pass++) {
		EXPECT_RUN(0, "rtuctl udev /dev/ttyRTU-a && rtuctl udev /dev/ttyRTU-b");
		EXPECT_STREQ(last.out, "RTU_OWNER=1001\nRTU_GROUP=21\nRTU_MODE=0600\n"
				       "RTU_OWNER=1001\nRTU_GROUP=9\nRTU_MODE=0666\n");
		/* Then again, with the port away. */
		detach();
	}
}

TEST_F(nodes, work_under_ldattach)
{
	start(&bus.attach, "exec ldattach --debug -s 115200 -8 -n -1 29 $PORT");
	while (rtu_find(bus.port) < 0)
		usleep(LOOK_AGAIN_US);
	ASSERT_TRUE(plant_start(&bus, "115200", false, METERS({ 1, 0 })));
	EXPECT_RUN(0, "rtuctl node add $PORT a line=port");
	EXPECT_STREQ("1000:20 660", access_to("a"));
	EXPECT_RUN(0, MBPOLL "-1 -a 1 -r 7 /dev/ttyRTU-a");
	EXPECT_HAS(last.out, "1007");
}

TEST_F(nodes, stand_for_their_port_while_they_are_bound)
{
	/* The wire would end with the pty's last close. */
	int tty = open(bus.port, O_RDWR | O_NOCTTY | O_CLOEXEC);

	ASSERT_TRUE(attach_with_meters());
	EXPECT_RUN(0, "rtuctl node add $PORT a");
	EXPECT_EQ(rtu_find(bus.port), rtu_find("/dev/ttyRTU-a"));
	EXPECT_RUN(0, "ln -sf /dev/ttyRTU-a /tmp/link && rtuctl read /tmp/link 2 40008 " PATIENT);
	EXPECT_HAS(last.out, "2007");

	detach();
	EXPECT_EQ(ENODEV, ERROR_OF(rtu_find("/dev/ttyRTU-a")));
	EXPECT_RUN(0, "rtuctl status");
	EXPECT_HAS(last.out, "These nodes wait for their port");
	EXPECT_RUN(0, "rtuctl status --json");
	EXPECT_HAS(json(last.out), "\"portless_nodes\": [{\"name\": \"a\"");
	ASSERT_TRUE(attach_with(""));
	EXPECT_RUN(3, "rtuctl read /dev/ttyRTU-a 2 40008");
	EXPECT_HAS(last.err, "the port of node a is gone; ");
	EXPECT_RUN(0, "rtuctl node add $PORT a && rtuctl read /dev/ttyRTU-a 2 40008 " PATIENT);
	close(tty);
}

TEST_F(nodes, keep_rtuctl_from_sending_what_their_profile_forbids)
{
	ASSERT_TRUE(attach_with_meters());
	EXPECT_RUN(0, "rtuctl node add $PORT log access=read address=1");
	EXPECT_RUN(0, "ln -sf /dev/ttyRTU-log /tmp/link && rtuctl read /tmp/link 1 40008 " PATIENT);
	EXPECT_RUN(2, "rtuctl write /tmp/link 1 40008 5");
	EXPECT_HAS(last.err, "node log may only read; to send it anyway, name the port: /dev/rtu");
	EXPECT_RUN(2, "rtuctl send /dev/ttyRTU-log 01 06 0007 0005");
	EXPECT_RUN(2, "rtuctl send /dev/ttyRTU-log --no-reply 01 06 0007 0005");
	EXPECT_RUN(2, "rtuctl send /dev/ttyRTU-log --force 01 03 0007 0001 01 06 0007 0005");
	EXPECT_HAS(last.err, "node log may only read");
	EXPECT_RUN(2, "rtuctl read /dev/ttyRTU-log 2 40008");
	EXPECT_HAS(last.err, "node log may not ask address 2");
	EXPECT_EQ(0U, wire_log->writes);
	EXPECT_RUN(0, "rtuctl write $PORT 2 40008 5 " PATIENT);
	EXPECT_EQ(1U, wire_log->writes);
}

TEST_F(nodes, that_conflict_are_refused_and_change_nothing)
{
	static struct command before;

	ASSERT_TRUE(attach_with(""));
	ASSERT_TRUE(bus_attach(&other));
	EXPECT_RUN(0, "rtuctl node add %s far serve=5", other.port);
	setenv("PORT", bus.port, 1);
	EXPECT_RUN(0, "rtuctl node add $PORT a serve=4-6 && rtuctl node add $PORT b");
	ASSERT_EQ(0, run(&before, "rtuctl node list; ls -l /dev/ttyRTU-*"));

	EXPECT_RUN(2, "rtuctl node add $PORT b serve=6-9 mode=0666");
	EXPECT_HAS(last.err, "node a already serves address 6");
	EXPECT_RUN(2, "rtuctl node add $PORT c serve=4");
	EXPECT_RUN(3, "rtuctl node add $PORT far mode=0666");
	EXPECT_HAS(last.err, "node far is bound to /dev/rtu");
	EXPECT_RUN(2, "rtuctl node add $PORT b mode=0666 priority=top");
	EXPECT_RUN(0, "rtuctl node list; ls -l /dev/ttyRTU-*");
	EXPECT_STREQ(before.out, last.out);
	bus_close(&other);
}

TEST_F(nodes, have_a_limit)
{
	struct rtu_port *port;
	char name[RTU_NAME_SIZE + 1];

	ASSERT_TRUE(attach_with(""));
	port = rtu_open(bus.port, O_WRONLY);
	ASSERT_NE(NULL, port);
	sprintf(name, "%0*d", RTU_NAME_SIZE, 0);
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_add_node(port, name, NULL, NULL)));
	for (int i = 0; i < RTU_NODES_MAX; i++) {
		sprintf(name, "%0*d", RTU_NAME_SIZE - 1, i);
		ASSERT_EQ(0, rtu_add_node(port, name, NULL, NULL));
	}
	rtu_close(port);
	EXPECT_RUN(3, "rtuctl node add $PORT more");
	EXPECT_HAS(last.err, "there are 256 named nodes already");
	EXPECT_RUN(0, "rtuctl node add $PORT %s priority=low", name);
	EXPECT_RUN(0, "rtuctl node list");
	EXPECT_EQ(RTU_NODES_MAX, occurrences(last.out, " rtu"));
}

static bool gives(int status, const char *command, const char *text)
{
	return exited(&last, run(&last, "%s 2>&1", command), status) && contains(last.out, text);
}

static bool nobody_gets(int status, const char *command, const char *text)
{
	return !outcome(SPAWN(setuid(NOBODY) || !gives(status, command, text)));
}

TEST_F(nodes, are_listed_by_anybody_and_changed_by_root)
{
	ASSERT_EQ(0, chmod(bus.port, 0666));
	ASSERT_TRUE(attach_with("--node a"));
	EXPECT_TRUE(nobody_gets(0, "rtuctl node list", "\na "));
	EXPECT_TRUE(nobody_gets(3, "rtuctl node add $PORT a access=read", "needs CAP_NET_ADMIN"));
	EXPECT_TRUE(nobody_gets(3, "rtuctl node remove a", "needs CAP_NET_ADMIN"));
	EXPECT_EQ(RTU_ACCESS_ALL, node_called("a").profile.access);
}

TEST_F(nodes, of_a_file_get_their_whole_profile_at_each_attach)
{
	unsigned int number;

	ASSERT_TRUE(attach_with_file("[node log]\\naccess=read\\nmode=0666\\n"));
	EXPECT_STREQ("1000:20 660", access_to("own"));
	EXPECT_STREQ("1000:20 666", access_to("log"));
	EXPECT_EQ(RTU_ACCESS_READ, node_called("log").profile.access);
	number = node_called("log").number;
	EXPECT_RUN(0, "rtuctl node add $PORT own access=read");

	detach();
	EXPECT_EQ(RTU_AUTO, node_called("log").port);
	ASSERT_TRUE(attach_with_file("[node log]\\npriority=low\\n"));
	EXPECT_EQ(rtu_find(bus.port), rtu_find("/dev/ttyRTU-log"));
	EXPECT_EQ(number, node_called("log").number);
	EXPECT_EQ(RTU_ACCESS_ALL, node_called("log").profile.access);
	EXPECT_EQ(RTU_PRIORITY_LOW, node_called("log").profile.priority);
	EXPECT_STREQ("1000:20 660", access_to("log"));
	/* It has no section, so the file has no say in its profile. */
	EXPECT_EQ(RTU_ACCESS_READ, node_called("own").profile.access);
}

TEST_F(nodes, that_cannot_be_made_leave_the_port_attached)
{
	ASSERT_TRUE(attach_with("--node 'hall\\x202'"));
	EXPECT_TRUE(await(&bus.attach, "no node is named after the port"));
	detach();

	ASSERT_TRUE(bus_attach(&other));
	EXPECT_RUN(0, "rtuctl node add %s own", other.port);
	ASSERT_TRUE(attach_with_file("[node log]\\n"));
	EXPECT_TRUE(await(&bus.attach, "node own is bound to /dev/rtu"));
	EXPECT_EQ(rtu_find(bus.port), rtu_find("/dev/ttyRTU-log"));
	detach();

	/* The name stays taken while its port is away. */
	bus_close(&other);
	ASSERT_TRUE(attach_with_file("[node log]\\n"));
	EXPECT_TRUE(await(&bus.attach, "node own waits for another port"));
	EXPECT_EQ(RTU_AUTO, node_called("own").port);
}

TEST_F(nodes, are_in_status_with_their_clients_whose_own_line_is_no_fault)
{
	ASSERT_TRUE(attach_with_meters());
	EXPECT_RUN(0, "rtuctl node add $PORT own-line && rtuctl node add $PORT log access=read");
	start(&first, "exec " MBPOLL "-l 100 -a 1 -b 9600 /dev/ttyRTU-own-line");
	while (!node_called("own-line").requests)
		usleep(LOOK_AGAIN_US);
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(json(last.out), "\"through\": \"ttyRTU-own-line\"");
	EXPECT_HAS(last.out, "\"clients\": 1");
	EXPECT_EQ(0, occurrences(last.out, "other_line"));
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, " mbpoll (sends at 9600 8N1)\n");
	finish_by(&first, SIGKILL);

	start(&second, "exec " MBPOLL "-l 100 -a 1 -b 9600 /dev/ttyRTU-log");
	await_status("asks for 9600");
	EXPECT_HAS(last.out, "\n  ttyRTU-log ");
	EXPECT_HAS(last.out, " access=read\n");
	finish_by(&second, SIGKILL);
}

TEST_F(nodes, are_advised_to_two_slaves_on_the_tty)
{
	ASSERT_TRUE(attach_with(""));
	start(&first, "exec cat $PORT");
	start(&second, "exec cat $PORT");
	await_status("share the tty");
	ASSERT_TRUE(bus_inject(&bus, "05 03 0000 0001", true));
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "slaves share the tty");
	EXPECT_HAS(last.out, "rtuctl node add PORT NAME serve=ADDRESSES");
	EXPECT_EQ(0, occurrences(last.out, "is made for that"));
	finish_by(&first, SIGKILL);
	finish_by(&second, SIGKILL);
}

TEST_HARNESS_MAIN
