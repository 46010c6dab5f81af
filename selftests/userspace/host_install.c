// SPDX-License-Identifier: GPL-2.0
/*
 * What "make install" leaves, as its users meet it. It builds a copy of the
 * sources, so the checkout stays as it is.
 */
#include "test.h"

#define MAKE		"MAKEFLAGS= make -s -C userspace PREFIX=/opt/rtu DESTDIR=$PWD/root"
#define PREFIX		"root/opt/rtu"
#define PKG_CONFIG \
	"PKG_CONFIG_SYSROOT_DIR=$PWD/root PKG_CONFIG_LIBDIR=" PREFIX "/lib/pkgconfig pkg-config"

static int installed;

TEST(the_expected_files_are_installed)
{
	ASSERT_EQ(0, installed);
	EXPECT_RUN(0, "cd " PREFIX " && find * ! -type d | LC_ALL=C sort | xargs");
	EXPECT_STREQ(last.out,
		     "bin/rtuctl include/linux/rtu.h include/rtu.h lib/librtu.a lib/librtu.so lib/librtu.so.1 lib/pkgconfig/librtu.pc share/bash-completion/completions/rtuctl share/man/man1/rtuctl.1 share/man/man5/rtu-port.5\n");
}

TEST(rtuctl_needs_only_libc)
{
	EXPECT_RUN(0, "readelf -d " PREFIX "/bin/rtuctl | grep NEEDED | grep -v '\\[ld'");
	EXPECT_EQ(1, occurrences(last.out, "NEEDED"));
	EXPECT_HAS(last.out, "[libc.so");
}

TEST(the_libraries_export_the_header_and_no_more)
{
	static struct command declared;

	ASSERT_EQ(0, run(&declared, "sed -n 's/^[a-z].*[ *]\\(rtu_[a-z_]*\\)(.*/\\1/p' %s | sort",
			 PREFIX "/include/rtu.h"));
	EXPECT_HAS(declared.out, "rtu_transact\n");
	EXPECT_RUN(0, "nm -Dj --defined-only %s | sed '%s' | sort", PREFIX "/lib/librtu.so",
		   "/^LIBRTU_[1-3]$/d; s/@@LIBRTU_[1-3]$//; t; s/$/ has no version/");
	EXPECT_STREQ(declared.out, last.out);
	EXPECT_RUN(0, "nm -gj --defined-only %s | grep -x '[a-z_]\\+' | sort",
		   PREFIX "/lib/librtu.a");
	EXPECT_STREQ(declared.out, last.out);
	EXPECT_RUN(0, "readelf -d " PREFIX "/lib/librtu.so | grep SONAME");
	EXPECT_HAS(last.out, "[librtu.so.1]");
}

TEST(an_example_builds_with_pkg_config)
{
	EXPECT_RUN(0, "cc -Wall -Werror userspace/examples/logger.c -o shared $(%s %s)",
		   PKG_CONFIG, "--cflags --libs librtu");
	EXPECT_RUN(1, "LD_LIBRARY_PATH=" PREFIX "/lib ./shared /no/port");
	EXPECT_HAS(last.err, "/no/port: No such file");
	EXPECT_RUN(0, "cc -static userspace/examples/logger.c -o static $(%s %s)",
		   PKG_CONFIG, "--static --cflags --libs librtu");
	EXPECT_RUN(1, "./static /no/port");
}

TEST(the_header_stands_alone_in_c99_and_cxx)
{
	EXPECT_RUN(0, "cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only -I%s %s",
		   PREFIX "/include", "-include rtu.h -x c /dev/null");
	EXPECT_RUN(0, "c++ -pedantic -Wall -Wextra -Werror -fsyntax-only -I%s %s",
		   PREFIX "/include", "-include rtu.h -x c++ /dev/null");
}

TEST(uninstall_leaves_no_file)
{
	EXPECT_RUN(0, "cp -a root copy && " MAKE " DESTDIR=$PWD/copy uninstall");
	EXPECT_RUN(0, "find copy ! -type d");
	EXPECT_STREQ("", last.out);
}

int main(int argc, char **argv)
{
	char *directory = enter_scratch();
	pid_t tests;
	int status;

	installed = run(&last, "cp -r %s/uapi %s/userspace . && %s clean && %s install",
			TOP, TOP, MAKE, MAKE " CFLAGS=-Werror");
	exited(&last, installed, 0);
	/* The harness ends its process. */
	tests = child();
	if (!tests)
		exit(test_harness_run(argc, argv));
	status = outcome(tests);
	leave_scratch(directory);
	return !!status;
}
