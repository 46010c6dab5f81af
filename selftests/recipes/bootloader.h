/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A device's bootloader, which takes XMODEM with checksums at 115200 8N1.
 */
#ifndef TEST_BOOTLOADER_H
#define TEST_BOOTLOADER_H

#include "port.h"

#define XMODEM_BLOCK	128

size_t bootloader_receive(int tty, uint8_t *image, size_t room);

#endif /* TEST_BOOTLOADER_H */
