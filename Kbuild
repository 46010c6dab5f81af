# SPDX-License-Identifier: GPL-2.0

obj-m := n_rtu.o

# Before 5.18 the kernel was C89.
ccflags-y := -I$(src)/uapi -include $(src)/kernel/compat.h -std=gnu11

# The tracepoints' header is included again, by its path below this.
ccflags-y += -I$(src)/kernel

n_rtu-y := $(addprefix kernel/, main.o port.o chrdev.o compat.o)

n_rtu-y += $(addprefix kernel/faces/, \
	tty.o native.o shared.o serial.o sysfs.o ioctl.o users.o \
	node.o named.o profile.o gather.o submit.o \
	draft.o inbox.o program.o tap.o queue.o)

n_rtu-y += $(addprefix kernel/link/, \
	link.o line.o sender.o transmit.o fifo.o tuning.o tty_core.o)

n_rtu-y += $(addprefix kernel/bus/, \
	bus.o turn.o exchange.o reply.o line.o serve.o outgoing.o \
	claim.o device.o health.o piece.o)

n_rtu-y += $(addprefix kernel/framer/, \
	framer.o strict.o adaptive.o output.o match.o dialog.o echo.o \
	length.o window.o settings.o timing.o)

# With N_RTU_KUNIT=y the module runs its unit tests as it loads.
n_rtu-$(N_RTU_KUNIT) += $(addprefix kernel/tests/, \
	line.o script.o scene.o timing.o settings.o length.o strict.o adaptive.o \
	damage.o replies.o sending.o queue.o fifo.o stage.o states.o)
