# SPDX-License-Identifier: GPL-2.0
#
# The test programs. vm/programs.sh calls this, after building ../userspace, with
# O= for the output and KSELFTEST= for the kernel's tools/testing/selftests.
# Targets: all, demo, fuzz, and guest for another machine, with its CC= and with
# USERLAND= for its libmodbus.

ifeq ($(O),)
$(error give the output directory as O=)
endif

TOP		:= $(abspath ..)
OBJ		:= $(O)/kernel-objects
FLAGS		= -std=gnu11 -O2 -g -Wall -Wextra -Werror -D_GNU_SOURCE -MMD -MP \
		  -I$(TOP)/uapi -I$(TOP)/userspace/lib -iquote lib -iquote sim -iquote host \
		  -iquote $(TOP)/userspace/rtuctl -iquote $(TOP)/userspace/rtuctl/config \
		  -isystem $(KSELFTEST)
SANITIZE	:= -fsanitize=address,undefined -fno-sanitize-recover=all

# The framer's own source, as a host program sees it.
EMPTY_HEADERS	:= $(patsubst %,$(OBJ)/empty/linux/%.h, \
		   bits crc16 kernel list math64 minmax string time64 tty) \
		   $(OBJ)/empty/trace/define_trace.h
HOST_FLAGS	:= -I$(OBJ)/empty -iquote $(TOP)/kernel/framer -include host/kernel.h
FRAMER		:= $(patsubst $(TOP)/%.c,%.o,$(wildcard $(TOP)/kernel/framer/*.c)) host/kernel.o
HELPERS		:= $(patsubst %.c,%.o,$(wildcard lib/*.c)) \
		   $(patsubst %,userspace/rtuctl/%.o,config/keys config/rules text/out text/parse)
LIBRTU		:= $(TOP)/userspace/lib/librtu.a

LIBRTU_SOURCES	:= $(wildcard $(TOP)/userspace/lib/*.c)
LIBRTU_FLAGS	:= -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -DLIBRTU_VERSION='"test"'

ifneq ($(USERLAND),)
FLAGS		+= -idirafter $(USERLAND)/usr/include $(LIBRTU_FLAGS)
LDFLAGS		+= -L$(USERLAND)/usr/lib/$(shell $(CC) -dumpmachine)
LIBRTU		:= $(patsubst $(TOP)/%.c,$(OBJ)/plain/%.o,$(LIBRTU_SOURCES))
endif

GUEST_TESTS	:= $(patsubst guest/%.c,$(O)/%,$(wildcard guest/*_test.c))
HOST_TESTS	:= $(patsubst host/%.c,$(O)/%,$(wildcard host/*_test.c))
FRAMER_USERS	:= $(FRAMER) host/% fuzz/% bench/framer_%

# The bus's own source, and the simulated world around it.
WORLD		:= $(patsubst $(TOP)/%.c,%.o,$(wildcard $(TOP)/kernel/bus/*.c)) \
		   kernel/faces/draft.o kernel/faces/profile.o kernel/tests/stage.o \
		   $(patsubst %.c,%.o,$(filter-out %_test.c,$(wildcard world/*.c)))
WORLD_TESTS	:= $(patsubst world/%.c,$(O)/%,$(wildcard world/*_test.c))
WORLD_FLAGS	:= $(HOST_FLAGS) -include world/list.h
STAGE_FLAGS	:= $(WORLD_FLAGS) -include stdio.h -Wno-unused-parameter
flags_for	= $(if $(filter kernel/tests/%,$(1)),$(STAGE_FLAGS)) \
		  $(if $(filter kernel/bus/% kernel/faces/% world/%,$(1)),$(WORLD_FLAGS), \
		  $(if $(filter $(FRAMER_USERS),$(1)),$(HOST_FLAGS)))

# A step in which the bus does nothing has no third field.
$(OBJ)/checked/world/states_test.o: FLAGS += -Wno-missing-field-initializers

vpath kernel/%.c $(TOP)
vpath userspace/%.c $(TOP)

.PHONY: all guest demo fuzz
.SECONDARY:
.DELETE_ON_ERROR:

all: $(GUEST_TESTS) $(HOST_TESTS) $(WORLD_TESTS) $(O)/abi_test32 $(O)/faces32 \
     $(O)/clients/qt_master $(O)/clients/go_master $(O)/programs_test \
     $(O)/recipes_test demo
	$(MAKE) -C userspace

# uart_test writes to a PC's I/O ports.
guest: $(filter-out %/uart_test,$(GUEST_TESTS))

demo: $(O)/demo_device

fuzz: $(O)/fuzz_framer $(O)/fuzz_nodes
	$(MAKE) -C userspace fuzz

$(EMPTY_HEADERS):
	@mkdir -p $(@D)
	touch $@

# flavour NAME,COMPILER: objects and their archive under $(OBJ)/NAME.
define flavour
$(OBJ)/$(1)/%.o: %.c | $(EMPTY_HEADERS)
	@mkdir -p $$(@D)
	$(2) $$(FLAGS) $$(call flags_for,$$*.o) -c -o $$@ $$<

$(OBJ)/$(1)/helpers.a: $(addprefix $(OBJ)/$(1)/,$(HELPERS) $(FRAMER) host/feed.o)
	$(RM) $$@
	$(AR) qcs $$@ $$^

$(OBJ)/$(1)/world.a: $(addprefix $(OBJ)/$(1)/,$(WORLD))
	$(RM) $$@
	$(AR) qcs $$@ $$^
endef

$(eval $(call flavour,plain,$(CC)))
$(eval $(call flavour,checked,$(CC) $(SANITIZE)))
$(eval $(call flavour,fuzzed,clang $(SANITIZE) -fsanitize=fuzzer-no-link))

PLAIN		:= $(OBJ)/plain/helpers.a $(LIBRTU)
LINK		= $(CC) $(LDFLAGS) -o $@ $^ -pthread -Wl,--as-needed -lmodbus

$(O)/%: $(OBJ)/plain/guest/%.o $(PLAIN)
	$(LINK)

$(O)/%: $(OBJ)/plain/bench/%.o $(PLAIN)
	$(LINK)

$(O)/framer_damage_test: $(OBJ)/plain/host/framer_damage_test.o $(PLAIN)
	$(LINK)

# A release's framer, loaded at run time, calls the helpers.
$(O)/framer_release_test: $(OBJ)/plain/host/framer_release_test.o $(PLAIN)
	$(LINK) -rdynamic -ldl

$(O)/framer_test: $(OBJ)/checked/host/framer_test.o $(OBJ)/checked/helpers.a $(LIBRTU)
	$(LINK) $(SANITIZE)

WORLD_PARTS	:= $(addprefix $(OBJ)/checked/,world/%.o world.a helpers.a) $(LIBRTU)

$(WORLD_TESTS): $(O)/%: $(WORLD_PARTS)
	$(LINK) $(SANITIZE)

# For world/mutants: the changed copy of a kernel file takes the original's place.
ifneq ($(MUTANT),)
$(MUTANT:.c=.o): $(MUTANT)
	$(CC) $(FLAGS) -O0 -w $(WORLD_FLAGS) -iquote $(TOP)/kernel/bus \
		-iquote $(TOP)/kernel/faces -c -o $@ $<

$(dir $(MUTANT))%: $(MUTANT:.c=.o) $(WORLD_PARTS)
	$(LINK) $(SANITIZE)
endif

$(O)/fuzz_framer: $(OBJ)/fuzzed/fuzz/fuzz_framer.o $(OBJ)/fuzzed/helpers.a $(LIBRTU)
	clang -o $@ $^ $(SANITIZE) -fsanitize=fuzzer

$(O)/fuzz_nodes: $(addprefix $(OBJ)/fuzzed/,fuzz/fuzz_nodes.o world.a helpers.a) $(LIBRTU)
	clang -o $@ $^ $(SANITIZE) -fsanitize=fuzzer

LINK32		= $(CC) -m32 -static $(filter-out -M%,$(FLAGS)) \
		  -idirafter /usr/include/x86_64-linux-gnu -o $@ $(filter %.c,$^)

$(O)/abi_test32: guest/abi_test.c $(TOP)/uapi/linux/rtu.h
	$(LINK32)

# The helpers that it does not call would need more than these.
$(O)/faces32: guest/faces32.c lib/frames.c lib/port.c lib/task.c $(LIBRTU_SOURCES) \
	      $(TOP)/uapi/linux/rtu.h $(wildcard lib/*.h $(TOP)/userspace/lib/*.h)
	$(LINK32) $(LIBRTU_FLAGS) -ffunction-sections -Wl,--gc-sections -pthread

# It has a folder of its own, or Qt's libraries would be copied into every guest.
$(O)/clients/qt_master: guest/qt_master.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -fPIC -Wall -Wextra -Werror -o $@ $< \
		$$(pkg-config --cflags --libs Qt6SerialBus)

$(O)/clients/go_master: clients/go_master.go
	GO111MODULE=off GOPATH=/usr/share/gocode CGO_ENABLED=0 go build -o $@ $<

$(O)/programs_test: $(patsubst %.c,$(OBJ)/plain/%.o,$(wildcard clients/*.c)) $(PLAIN)
	$(LINK)

$(O)/recipes_test: $(patsubst %.c,$(OBJ)/plain/%.o,$(wildcard recipes/*.c)) $(PLAIN)
	$(LINK)

$(O)/demo_device: demo/demo_device.c
	$(CC) -O2 -Wall -Wextra -o $@ $< -lmodbus

-include $(shell find $(OBJ) -name '*.d' 2>/dev/null)
