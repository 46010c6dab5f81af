# SPDX-License-Identifier: GPL-2.0
#
# Tests of librtu, rtuctl and the examples.
#
#   make KSELFTEST=<kernel>/tools/testing/selftests O=<output directory> [all|fuzz]
#
# host_*   run on the host, under ASan and UBSan, and need no module
# guest_*  run as root in a guest with the module loaded, and write to /out
# counted_* likewise, on the clock that no load on the host disturbs
# hosted_* likewise, on the real clock, with the host's files under /host
# after_*  run on the host after those, with that directory as $OUT
# fuzz_*   libFuzzer targets, built by "fuzz"

ifeq ($(O),)
$(error give the output directory as O=)
endif

HERE		:= $(CURDIR)
TOP		:= $(abspath ../..)
OBJ		:= $(O)/objects
FUZZ_CC		?= clang
CFLAGS		?= -O1 -g
SANITIZE	?= -fsanitize=address,undefined -fno-sanitize-recover=all

FLAGS		= -std=gnu11 -Wall -Wextra $(CFLAGS) -D_GNU_SOURCE -MMD -MP \
		  -I$(TOP)/uapi -I$(TOP)/userspace/lib -iquote $(TOP)/userspace/rtuctl \
		  -iquote $(TOP)/selftests/lib -iquote $(TOP)/selftests/sim \
		  -iquote $(TOP)/userspace/rtuctl/config \
		  $(if $(KSELFTEST),-isystem $(KSELFTEST)) -DLIBRTU_VERSION='"test"' \
		  -DTOP='"$(TOP)"' -DHOST_BIN='"$(abspath $(OBJ)/bin)"'

vpath %.c $(HERE) $(TOP)/userspace $(TOP)/selftests/lib

product		= $(patsubst $(TOP)/userspace/%.c,%.o,\
		  $(wildcard $(TOP)/userspace/$(1)/*.c $(TOP)/userspace/$(1)/*/*.c))
programs	= $(patsubst %.c,$(O)/%,$(wildcard $(1)_*.c))
LIBRARY		:= $(call product,lib)
PARTS		:= $(filter-out rtuctl/main.o,$(call product,rtuctl)) $(LIBRARY)
HELPERS		:= command.o frames.o task.o records.o
RIG		:= bus.o plant.o client.o port.o responder.o rig.o tables.o \
		   $(patsubst %,rtuctl/%.o,config/keys config/rules text/out text/parse)
HOST		:= $(call programs,host) $(call programs,after)
GUEST		:= $(call programs,guest) $(call programs,counted) $(call programs,hosted)
FUZZ		:= $(call programs,fuzz)

.PHONY: all fuzz clean
.DELETE_ON_ERROR:

all: $(HOST) $(GUEST) $(OBJ)/bin/rtuctl

fuzz: $(FUZZ)

$(OBJ)/host/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(SANITIZE) -c -o $@ $<

$(OBJ)/guest/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) -c -o $@ $<

$(OBJ)/fuzz/%.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) $(FLAGS) $(SANITIZE) -fsanitize=fuzzer-no-link -c -o $@ $<

$(OBJ)/host/parts.a: $(addprefix $(OBJ)/host/,$(PARTS) $(HELPERS))
	$(RM) $@
	$(AR) rcs $@ $^

$(OBJ)/bin/rtuctl: $(OBJ)/host/rtuctl/main.o $(OBJ)/host/parts.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(SANITIZE) -o $@ $^

# The module's own defaults, which the manual is checked against.
$(OBJ)/host/module_settings.o: $(TOP)/kernel/framer/settings.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) -include $(TOP)/selftests/host/kernel.h -c -o $@ $<

$(O)/host_manual: $(OBJ)/host/module_settings.o $(TOP)/selftests/host/kernel.c

$(HOST): $(O)/%: $(OBJ)/host/%.o $(OBJ)/host/parts.a
	$(CC) $(CFLAGS) $(SANITIZE) -o $@ $^ -pthread

$(GUEST): $(O)/%: $(addprefix $(OBJ)/guest/,%.o $(RIG) $(HELPERS) $(LIBRARY))
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -pthread -lmodbus

$(FUZZ): $(O)/%: $(OBJ)/fuzz/%.o $(addprefix $(OBJ)/fuzz/,$(PARTS))
	$(FUZZ_CC) $(CFLAGS) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ -pthread

clean:
	$(RM) -r $(HOST) $(GUEST) $(FUZZ) $(OBJ)

-include $(wildcard $(OBJ)/*/*.d $(OBJ)/*/*/*.d $(OBJ)/*/*/*/*.d)
