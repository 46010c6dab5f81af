// SPDX-License-Identifier: GPL-2.0
/*
 * The ARM guest's only program. It loads the module, whose unit tests report to
 * the console, unloads it and powers off.
 */
#include <fcntl.h>
#include <stdio.h>
#include <sys/reboot.h>
#include <sys/syscall.h>
#include <termios.h>
#include <unistd.h>

int main(void)
{
	int fd = open("/n_rtu.ko", O_RDONLY);

	puts("guest: start");
	tcdrain(STDOUT_FILENO);
	if (fd < 0 || syscall(SYS_finit_module, fd, "", 0) ||
	    syscall(SYS_delete_module, "n_rtu", 0))
		perror("n_rtu.ko");
	else
		puts("guest: done");
	tcdrain(STDOUT_FILENO);
	return reboot(RB_POWER_OFF);
}
