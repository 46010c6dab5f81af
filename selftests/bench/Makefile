# SPDX-License-Identifier: GPL-2.0
#
# The benchmark's programs. ./run calls this with O= for the output and SHARED=
# for the objects that ../Makefile has built.

ifeq ($(and $(O),$(SHARED)),)
$(error run "make bench" at the top of the tree)
endif

TOP		:= $(abspath ../..)
FLAGS		= -std=gnu11 -O2 -g -Wall -Wextra -Werror -D_GNU_SOURCE -MMD -MP \
		  -I$(TOP)/uapi -I$(TOP)/userspace/lib -iquote ../lib -iquote ../sim
LIBRARIES	:= $(SHARED)/plain/helpers.a $(TOP)/userspace/lib/librtu.a
PROGRAMS	:= $(O)/bench $(O)/client $(O)/delivery

.PHONY: all
.DELETE_ON_ERROR:

all: $(PROGRAMS)

$(O)/bench: $(patsubst %,$(O)/%.o,bench meter ports rates sick targets trial turns)
$(O)/client: $(patsubst %.c,$(O)/%.o,$(wildcard client*.c))
$(O)/delivery: $(O)/delivery.o

$(O)/delivery.o: FLAGS += -I$(SHARED)/empty -iquote ../host -iquote $(TOP)/kernel/framer \
			  -include ../host/kernel.h

$(O)/%.o: %.c
	$(CC) $(FLAGS) -c -o $@ $<

$(PROGRAMS): $(LIBRARIES)
	$(CC) -o $@ $(filter %.o,$^) $(LIBRARIES) -pthread -Wl,--as-needed -lmodbus

-include $(wildcard $(O)/*.d)
