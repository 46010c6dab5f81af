// SPDX-License-Identifier: GPL-2.0
/*
 * The [node NAME] sections of a port's file, as different people write them.
 */
#include "config/config.h"

#include "test.h"

#define PORT	"port=/dev/ttyUSB0\n"

static struct config config;
static struct why why;

static int parse(const char *text)
{
	config_init(&config);
	return config_parse((const uint8_t *)text, strlen(text), &config, &why);
}

static const char *printed(void)
{
	static char text[1024];
	FILE *file = fmemopen(text, sizeof(text), "w");

	node_section.print(file, &config);
	fclose(file);
	return text;
}

TEST(every_spelling_reads_the_same)
{
	static const char * const files[] = {
		"[node Log]\naccess=read\naddress=1,5-7\nmode=0660\n",
		"[node Log]\r\naccess=read\r\naddress=1,5-7\r\nmode=660",
		"\xef\xbb\xbf[node Log]\rmode='0660'\raddress=7,6,5,1\raccess=read;\r",
		"  [ NODE\tLog ]\t\n\tAccess = Read\n\taddress = 1, 5 - 7\n\tMODE = 0660\n",
		"[node \"Log\"] # a=b\naccess=read ; why\naddress=\"1,5-7\"\nmode=0660 # [node x]",
		"[node\302\240\342\200\234Log\342\200\235];\naccess=read\naddress=0x1,5-7\nmode=0660",
		"[node Log]\naccess=read\naddress=1,5-7\nmode=0660\nserve=none\nowner=auto\nversion=1",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		EXPECT_EQ(0, parse(files[i]))
			TH_LOG("file %zu: %s", i, why.text);
		EXPECT_STREQ("\n[node Log]\naccess=read\naddress=1,5-7\nmode=0660\n", printed());
	}
}

TEST(each_key_sets_its_field_and_its_bit)
{
	static const struct {
		const char *line;
		struct rtu_profile profile;
	} cases[] = {
		{ "access=read", { .mask = RTU_NODE_ACCESS, .access = RTU_ACCESS_READ } },
		{ "address=0,9", { .mask = RTU_NODE_ADDRESS, .address = { 0x01, 0x02 } } },
		{ "priority=high", { .mask = RTU_NODE_PRIORITY, .priority = RTU_PRIORITY_HIGH } },
		{ "priority=low", { .mask = RTU_NODE_PRIORITY, .priority = RTU_PRIORITY_LOW } },
		{ "serve=2-3", { .mask = RTU_NODE_SERVE, .serve = { 0x0c } } },
		{ "line=client", { .mask = RTU_NODE_LINE, .line = RTU_LINE_CLIENT } },
		{ "line=port", { .mask = RTU_NODE_LINE, .line = RTU_LINE_PORT } },
		{ "write=wait", { .mask = RTU_NODE_WRITE, .write = RTU_WRITE_WAIT } },
		{ "write=queue", { .mask = RTU_NODE_WRITE, .write = RTU_WRITE_QUEUE } },
		{ "owner=root", { .mask = RTU_NODE_OWNER, .owner = 0 } },
		{ "group=4711", { .mask = RTU_NODE_GROUP, .group = 4711 } },
		{ "mode=640", { .mask = RTU_NODE_MODE, .mode = 0640 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct rtu_profile wanted = cases[i].profile;
		char file[64];

		if (wanted.mask != RTU_NODE_ADDRESS)
			memset(wanted.address, 0xff, sizeof(wanted.address));
		wanted.owner = wanted.mask == RTU_NODE_OWNER ? wanted.owner : RTU_AUTO;
		wanted.group = wanted.mask == RTU_NODE_GROUP ? wanted.group : RTU_AUTO;
		wanted.mode = wanted.mask == RTU_NODE_MODE ? wanted.mode : RTU_AUTO;
		snprintf(file, sizeof(file), "[node a]\n%s", cases[i].line);
		ASSERT_EQ(0, parse(file));
		EXPECT_EQ(0, memcmp(&wanted, &config.nodes[0].profile, sizeof(wanted)))
			TH_LOG("%s", cases[i].line);
	}
}

TEST(a_key_belongs_to_the_section_above_it)
{
	ASSERT_EQ(0, parse(PORT "address=9\nmode=strict\n[node a]\naddress=1-255\n[node b]\n"
			   "address=0,2\nmode=0600\n[node c]\n"));
	EXPECT_EQ(RTU_MODE_STRICT, config.settings.mode);
	EXPECT_TRUE(rtu_address_has(config.settings.address, 9));
	EXPECT_FALSE(rtu_address_has(config.settings.address, 2));
	EXPECT_STREQ("\n[node a]\naddress=1-255\n\n[node b]\naddress=0,2\nmode=0600\n\n[node c]\n",
		     printed());
}

TEST(an_error_names_its_line_and_cause)
{
	static const char * const cases[][2] = {
		{ "[node]", "line 1: a node's name is 1 to 63" },
		{ "[node hall 2]", "not 'hall 2'" },
		{ "[node /dev/ttyRTU-a]", "a node's name is" },
		{ "[node z\303\244hler]", "ASCII letters" },
		{ "[node a", "'[node a' is not KEY=VALUE" },
		{ "node a", "[node NAME]" },
		{ "[nodes a]", "[node NAME]" },
		{ "[node.a]", "[node NAME]" },
		{ "[node a] access=read", "line 1: there is text after the ]" },
		{ "[node a] ; access=read", "line 1: there is text after the ]" },
		{ "[node a ; b]", "line 1: there is a # or ; before the ]" },
		{ "[node a]\n[node a]", "line 2: there are two sections for node a" },
		{ PORT "access=read", "line 2: access is a key of a node; put it below" },
		{ "[node a]\nbaud=9600", "line 2: baud is a key of the port; move it above" },
		{ "[node a]\nacess=read", "line 2: unknown key 'acess'; the keys of a node are" },
		{ "[node a]\nline=port\nLINE=port", "line 3: line was already given on line 2" },
		{ "[node a]\naccess=ro", "line 2: access must be all or read, not 'ro'" },
		{ "[node a]\naddress=1 ; access=read", "line 2: access follows address" },
		{ "[node a]\nline=port write=wait", "line 2: write follows line" },
		{ "[node a]\nserve=1 ; 2", "line 2: is '; 2' a part of serve" },
		{ "[node a]\nserve=0-3", "line 2: serve must be none or like" },
		{ "[node a]\naddress=", "line 2: address must be" },
		{ "[node a]\nserve=1-5\n[node b]\nserve=5", "line 4: node a already serves" },
		{ "[node a]\nmode=strict", "line 2: a node's mode must be auto or octal" },
		{ "[node a]\nmode=66", "octal like 0660" },
		{ "[node a]\nmode=0680", "octal like 0660" },
		{ "[node a]\nmode=4660", "octal like 0660" },
		{ "[node a]\nowner=beh", "line 2: there is no user 'beh'" },
		{ "[node a]\ngroup=", "line 2: there is no group ''" },
		{ "[node a]\ngroup=4294967295", "there is no group" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(-1, parse(cases[i][0]));
		EXPECT_HAS(why.text, cases[i][1]);
	}
}

TEST(names_and_sections_have_their_limits)
{
	char file[2048];
	int len = 0;

	snprintf(file, sizeof(file), "[node %063d]", 1);
	EXPECT_EQ(0, parse(file));
	snprintf(file, sizeof(file), "[node %064d]", 1);
	EXPECT_EQ(-1, parse(file));
	for (int i = 0; i < FILE_NODES_MAX; i++)
		len += sprintf(file + len, "[node n%d]\n", i);
	EXPECT_EQ(0, parse(file));
	sprintf(file + len, "[node last]\n");
	EXPECT_EQ(-1, parse(file));
	EXPECT_HAS(why.text, "line 65: a port's file lists at most 64 nodes");
}

TEST_HARNESS_MAIN
