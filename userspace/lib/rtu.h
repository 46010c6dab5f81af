/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * librtu: Modbus RTU through the n_rtu line discipline.
 */
#ifndef LIBRTU_RTU_H
#define LIBRTU_RTU_H

#include <fcntl.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/rtu.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Conventions
 *
 * A function that fails returns -1 or NULL and sets errno. The library prints
 * nothing and installs no signal handler, and its descriptors are closed on
 * exec. Frames are passed in without their CRC and come back with it.
 *
 * Threads may share a port, except in rtu_set_timeout() and rtu_close(). A
 * &struct rtu_async serves one thread at a time and does not survive fork().
 *
 * Besides the errors that it lists, a function that uses a port fails with
 * EBADF if the port was not opened for that use, and with ENODEV once the port
 * has been hung up or detached.
 */

/* The timeout of a prepared transaction, and the least that a new port has. */
#define RTU_DEFAULT_TIMEOUT_MS	1000

/* How many values fit in one request. */
#define RTU_READ_BITS_MAX	2000
#define RTU_READ_REGISTERS_MAX	125
#define RTU_WRITE_BITS_MAX	1968
#define RTU_WRITE_REGISTERS_MAX	123

/* Added to the function of a reply that is an exception. */
#define RTU_EXCEPTION_BIT	0x80

struct rtu_port;
struct rtu_async;

/**
 * enum rtu_table - the four kinds of data that a device holds
 * @RTU_COILS: bits that can be written
 * @RTU_DISCRETE_INPUTS: bits that can only be read
 * @RTU_HOLDING_REGISTERS: 16-bit words that can be written
 * @RTU_INPUT_REGISTERS: 16-bit words that can only be read
 *
 * Each has the number of the function that reads it. Every value is passed as
 * a uint16_t, so a bit is 0 or 1.
 */
enum rtu_table {
	RTU_COILS = 1,
	RTU_DISCRETE_INPUTS = 2,
	RTU_HOLDING_REGISTERS = 3,
	RTU_INPUT_REGISTERS = 4,
};

/**
 * rtu_list() - list the attached ports
 * @indexes: receives the N of each /dev/rtuN, lowest first
 * @max: the room in @indexes; %RTU_PORTS_MAX is always enough
 *
 * Return: the number of ports, which may exceed @max and is 0 if the module is
 * not loaded; or -1.
 */
int rtu_list(unsigned int *indexes, size_t max);

/**
 * rtu_find() - find the port behind a path
 * @path: a tty, /dev/rtuN, /dev/ttyRTUN, /dev/ttyRTU-NAME, or a symlink to one
 *
 * It looks in sysfs and leaves @path unopened, since opening a tty can raise
 * its DTR and RTS. A named node only stands for its port here; its profile
 * does not apply to what rtu_open() gives.
 *
 * Return: the N of /dev/rtuN; or -1 with ENXIO if the tty is not attached,
 * ENODEV if a named node's port is away, ENOTTY if @path is no tty, or an error
 * of stat().
 */
int rtu_find(const char *path);

/**
 * rtu_open() - open an attached port
 * @path: as for rtu_find()
 * @flags: O_RDONLY to receive, O_WRONLY to send and to change settings, or
 *	O_RDWR; with O_NONBLOCK if rtu_receive() is not to wait
 *
 * A master needs only O_WRONLY, which spares the kernel a queue.
 *
 * Return: the port; or NULL with EINVAL for other flags, ENODEV if the port
 * has no node in /dev, EUSERS if it has too many readers, or an error of
 * rtu_find() or open().
 */
struct rtu_port *rtu_open(const char *path, int flags);

/**
 * rtu_close() - close a port, which stays attached
 * @port: the port, or NULL
 *
 * It leaves errno as it was.
 */
void rtu_close(struct rtu_port *port);

/**
 * rtu_fd() - get the descriptor to poll
 * @port: the port, which keeps the descriptor
 *
 * Return: a descriptor that gives POLLIN while rtu_receive() has records, and
 * POLLHUP once the port is gone.
 */
int rtu_fd(const struct rtu_port *port);

/**
 * rtu_get_info() - get the tty's name, its line and the timing in force
 * @port: the port
 * @info: receives them
 *
 * Return: 0 or -1.
 */
int rtu_get_info(struct rtu_port *port, struct rtu_info *info);

/**
 * rtu_get_counters() - get what has happened since the port was attached
 * @port: the port
 * @counters: receives it
 *
 * Return: 0 or -1.
 */
int rtu_get_counters(struct rtu_port *port, struct rtu_counters *counters);

/**
 * rtu_get_settings() - get the settings
 * @port: the port
 * @settings: receives them
 *
 * Return: 0 or -1.
 */
int rtu_get_settings(struct rtu_port *port, struct rtu_settings *settings);

/**
 * rtu_set_settings() - change settings, for every user of the port
 * @port: a port that is open for writing
 * @settings: the new values, of which only those in its mask count
 *
 * Return: 0; or -1 with EINVAL, and nothing changed, for a value out of range.
 */
int rtu_set_settings(struct rtu_port *port, const struct rtu_settings *settings);

/**
 * rtu_get_devices() - get how many requests each address has left unanswered
 * @port: the port
 * @devices: receives them
 *
 * Return: 0 or -1.
 */
int rtu_get_devices(struct rtu_port *port, struct rtu_devices *devices);

/**
 * rtu_get_device() - get the health and pace of one of the devices
 * @port: the port
 * @least_address: 0 for the first, then one more than the last device's address
 * @device: receives the device
 *
 * A device is listed once it has been asked, heard or given a pace.
 *
 * Return: 0; or -1 with ENOENT after the last, or EOPNOTSUPP if the module is too old.
 */
int rtu_get_device(struct rtu_port *port, unsigned int least_address,
		   struct rtu_device_info *device);

/**
 * rtu_set_pace() - change what some devices need, for every user of the port
 * @port: a port that is open for writing
 * @pace: the devices and the new times, of which only those in its mask count
 *
 * Return: 0; or -1, and nothing changed, with EINVAL for a time out of range, or
 * EOPNOTSUPP if the module is too old.
 */
int rtu_set_pace(struct rtu_port *port, const struct rtu_pace_settings *pace);

/**
 * rtu_get_user() - get one of those who send on the bus
 * @port: the port
 * @least_id: 0 for the first, then one more than the last user's id
 * @user: receives the user
 *
 * Return: 0; or -1 with ENOENT after the last.
 */
int rtu_get_user(struct rtu_port *port, uint64_t least_id, struct rtu_user *user);

/**
 * rtu_get_filter() - get which records this handle receives
 * @port: a port that is open for reading
 * @filter: receives the filter
 *
 * Return: 0 or -1.
 */
int rtu_get_filter(struct rtu_port *port, struct rtu_filter *filter);

/**
 * rtu_set_filter() - choose which records this handle receives from now on
 * @port: a port that is open for reading
 * @filter: the filter
 *
 * Return: 0; or -1 with EINVAL for an unknown type.
 */
int rtu_set_filter(struct rtu_port *port, const struct rtu_filter *filter);

/**
 * rtu_receive() - take records from this handle's queue
 * @port: a port that is open for reading
 * @records: receives them, oldest first
 * @max: the room in @records, at least 1
 *
 * It waits for the first record unless the port was opened with O_NONBLOCK.
 *
 * Return: the number of records; or -1 with EAGAIN or EINTR.
 */
int rtu_receive(struct rtu_port *port, struct rtu_record *records, size_t max);

/**
 * rtu_send() - send a frame and expect nothing back, as a slave does
 * @port: a port that is open for writing
 * @frame: address, function and data
 * @len: the bytes in @frame
 *
 * It waits for its turn and for silence, in spite of O_NONBLOCK.
 *
 * Return: 0; or -1 with EMSGSIZE for a length that no frame has, EBUSY if the
 * line never fell silent, EIO if the driver did not take the frame, EROFS if the
 * port only listens, or EINTR.
 */
int rtu_send(struct rtu_port *port, const void *frame, size_t len);

/**
 * rtu_get_timeout() - get how long this handle's reads and writes wait
 * @port: the port
 *
 * At first that is %RTU_DEFAULT_TIMEOUT_MS or, on a line that is slower than
 * 9600 baud when it is opened, twice the time that the longest frame takes.
 *
 * Return: the timeout in milliseconds.
 */
unsigned int rtu_get_timeout(const struct rtu_port *port);

/**
 * rtu_set_timeout() - set how long this handle's reads and writes wait
 * @port: the port
 * @timeout_ms: for rtu_read(), rtu_write() and rtu_write_single(), from the
 *	end of the request to the end of the reply; 1 to %RTU_WAIT_MAX_MS
 *
 * Return: 0; or -1 with EINVAL.
 */
int rtu_set_timeout(struct rtu_port *port, unsigned int timeout_ms);

/**
 * rtu_read() - read bits or registers from a device
 * @port: a port that is open for writing
 * @address: the device, 1 to 255
 * @table: what to read
 * @start: the first item, counted from 0 as on the wire
 * @count: 1 to %RTU_READ_BITS_MAX or %RTU_READ_REGISTERS_MAX
 * @values: receives @count values; untouched on failure
 *
 * Return: 0; or -1 with an error of rtu_prepare_read(), rtu_transact() or
 * rtu_check_reply().
 */
int rtu_read(struct rtu_port *port, unsigned int address, enum rtu_table table,
	     unsigned int start, unsigned int count, uint16_t *values);

/**
 * rtu_write() - write coils or holding registers with function 15 or 16
 * @port: a port that is open for writing
 * @address: the device, or 0 for all
 * @table: %RTU_COILS or %RTU_HOLDING_REGISTERS
 * @start: the first item, counted from 0 as on the wire
 * @count: 1 to %RTU_WRITE_BITS_MAX or %RTU_WRITE_REGISTERS_MAX
 * @values: @count values
 *
 * Return: 0; or -1 with an error of rtu_prepare_write(), rtu_transact() or
 * rtu_check_reply().
 */
int rtu_write(struct rtu_port *port, unsigned int address, enum rtu_table table,
	      unsigned int start, unsigned int count, const uint16_t *values);

/**
 * rtu_write_single() - write one coil or holding register with function 5 or 6
 * @port: a port that is open for writing
 * @address: the device, or 0 for all
 * @table: %RTU_COILS or %RTU_HOLDING_REGISTERS
 * @item: the coil or register, counted from 0 as on the wire
 * @value: its new value
 *
 * Return: as rtu_write().
 */
int rtu_write_single(struct rtu_port *port, unsigned int address, enum rtu_table table,
		     unsigned int item, uint16_t value);

/**
 * rtu_prepare() - fill in a transaction with any request
 * @transaction: is cleared, and gets %RTU_DEFAULT_TIMEOUT_MS, which the caller
 *	may then change; rtu_get_timeout() gives one that suits a slow line too
 * @request: address, function (1 to 127) and data
 * @len: the bytes in @request
 *
 * Return: 0; or -1 with EMSGSIZE for a length that no frame has, or EINVAL for
 * another function.
 */
int rtu_prepare(struct rtu_transaction *transaction, const void *request, size_t len);

/**
 * rtu_prepare_read() - fill in a transaction with the request of rtu_read()
 * @transaction: as for rtu_prepare()
 * @address: the device, 1 to 255
 * @table: what to read
 * @start: the first item
 * @count: how many
 *
 * Return: 0; or -1 with EINVAL if an argument is out of range or the items run
 * past 65535.
 */
int rtu_prepare_read(struct rtu_transaction *transaction, unsigned int address,
		     enum rtu_table table, unsigned int start, unsigned int count);

/**
 * rtu_prepare_write() - fill in a transaction with the request of rtu_write()
 * @transaction: as for rtu_prepare()
 * @address: the device, or 0 for all
 * @table: %RTU_COILS or %RTU_HOLDING_REGISTERS
 * @start: the first item
 * @count: how many
 * @values: @count values; any but 0 turns a coil on
 *
 * Return: as rtu_prepare_read().
 */
int rtu_prepare_write(struct rtu_transaction *transaction, unsigned int address,
		      enum rtu_table table, unsigned int start, unsigned int count,
		      const uint16_t *values);

/**
 * rtu_prepare_write_single() - likewise with the request of rtu_write_single()
 * @transaction: as for rtu_prepare()
 * @address: the device, or 0 for all
 * @table: %RTU_COILS or %RTU_HOLDING_REGISTERS
 * @item: the coil or register
 * @value: its new value; any but 0 turns a coil on
 *
 * Return: as rtu_prepare_read().
 */
int rtu_prepare_write_single(struct rtu_transaction *transaction, unsigned int address,
			     enum rtu_table table, unsigned int item, uint16_t value);

/**
 * rtu_transact() - send a request and wait for its reply
 * @port: a port that is open for writing
 * @transaction: a prepared transaction, which receives the reply and may be
 *	run again
 *
 * It waits in spite of O_NONBLOCK; an event loop uses rtu_async_submit(). An
 * exception is a reply like any other here: see rtu_check_reply().
 *
 * It is one system call, unless the reply equals the request on a line that has
 * not shown whether it echoes. Then the device is asked for the coil or
 * register that was written, or else for holding register 0, which shows it.
 *
 * Return: 0; or -1 with ETIMEDOUT if no reply came (%RTU_FLAG_MAYBE_ECHO is in
 * the reply's flags if an echo did), EOVERFLOW if it is too long for a record,
 * EINTR if a signal came (@transaction->sent_ns is 0 if nothing was sent), or an
 * error of rtu_send().
 */
int rtu_transact(struct rtu_port *port, struct rtu_transaction *transaction);

/**
 * rtu_check_reply() - check that a reply says what its request asked for
 * @transaction: a transaction that has run
 *
 * For functions 1 to 6, 15 and 16 it checks the length and every field that
 * the request determines; for others, the address and the function. A broadcast
 * passes.
 *
 * Return: 0; or -1 with EREMOTEIO if the reply is an exception, whose code
 * rtu_exception() then gives, with EBADMSG if it does not fit the request, or
 * with ETIMEDOUT if it has %RTU_FLAG_MAYBE_ECHO.
 */
int rtu_check_reply(const struct rtu_transaction *transaction);

/**
 * rtu_reply_values() - check the reply to a read, and unpack it
 * @transaction: a transaction of function 1, 2, 3 or 4 that has run
 * @values: receives as many values as the request asked for
 * @max: the room in @values
 *
 * Return: the number of values; or -1 with EINVAL for another request, ENOBUFS
 * if they do not fit, or an error of rtu_check_reply().
 */
int rtu_reply_values(const struct rtu_transaction *transaction, uint16_t *values, size_t max);

/**
 * rtu_exception() - get the code behind EREMOTEIO
 *
 * Return: the exception code of this thread's last failure with EREMOTEIO.
 */
unsigned int rtu_exception(void);

/**
 * rtu_exception_name() - name an exception code
 * @code: the code
 *
 * Return: a static string such as "illegal data address", or "unknown".
 */
const char *rtu_exception_name(unsigned int code);

/**
 * rtu_strerror() - put an error of this library into words
 * @error: the errno
 *
 * EREMOTEIO gives this thread's last exception, and an error that has no meaning
 * of its own here gives what strerror() does.
 *
 * Return: a string such as "the port only listens", which lasts until this
 * thread's next call.
 */
const char *rtu_strerror(int error);

/**
 * rtu_async_new() - make a helper that runs transactions for an event loop
 * @port: a port that is open for writing; it may be closed before the helper
 *
 * A helper is one thread, with every signal blocked, and runs one transaction
 * at a time. A port may have several.
 *
 * Return: the helper, or NULL.
 */
struct rtu_async *rtu_async_new(struct rtu_port *port);

/**
 * rtu_async_free() - free a helper without waiting
 * @async: the helper, or NULL
 *
 * A transaction that was submitted still runs to its end, unless the process
 * ends first; its result is dropped. errno is left as it was.
 */
void rtu_async_free(struct rtu_async *async);

/**
 * rtu_async_fd() - get the descriptor to poll
 * @async: the helper, which keeps the descriptor
 *
 * Return: a descriptor that gives POLLIN while rtu_async_collect() has a result.
 */
int rtu_async_fd(const struct rtu_async *async);

/**
 * rtu_async_submit() - start a transaction without waiting
 * @async: the helper
 * @transaction: a prepared transaction, which is copied
 *
 * Return: 0; or -1 with EALREADY if the last one has not been collected.
 */
int rtu_async_submit(struct rtu_async *async, const struct rtu_transaction *transaction);

/**
 * rtu_async_collect() - take the result of a transaction without waiting
 * @async: the helper
 * @transaction: receives the transaction once it has ended, well or not
 *
 * Return: what rtu_transact() gave; or -1 with EAGAIN if the transaction is
 * still running, or ENOMSG if none was submitted.
 */
int rtu_async_collect(struct rtu_async *async, struct rtu_transaction *transaction);

/**
 * rtu_add_node() - make /dev/ttyRTU-NAME, or bind it to a port again
 * @port: a port that is open for writing
 * @name: NAME
 * @profile: the fields to change, as its mask names them; or NULL for none
 * @node: receives the node; may be NULL
 *
 * It needs CAP_NET_ADMIN. The caller answers for @port being the right bus, and
 * without udev for the node's owner and mode: a new node is root's alone.
 *
 * Return: 0; or -1, and nothing changed, with EPERM, EINVAL for a bad name or
 * profile, EBUSY if the node is bound to another port, EADDRINUSE if another node
 * serves one of its addresses, ENOSPC if there are %RTU_NODES_MAX nodes, or
 * EOPNOTSUPP if the module is too old.
 */
int rtu_add_node(struct rtu_port *port, const char *name, const struct rtu_profile *profile,
		 struct rtu_node *node);

/**
 * rtu_remove_node() - remove a named node, and hang up its clients
 * @name: its NAME
 *
 * Return: 0; or -1 with ENOENT if there is none, EINVAL for a bad name, or
 * EACCES or EPERM for anybody but root with CAP_NET_ADMIN.
 */
int rtu_remove_node(const char *name);

/**
 * rtu_get_node() - get one of the named nodes, bound or not
 * @least_number: 0 for the first, then one more than the last node's number
 * @node: receives the node
 *
 * Return: 0; or -1 with ENOENT after the last, or if there is no /dev/rtu-control.
 */
int rtu_get_node(unsigned int least_number, struct rtu_node *node);

/**
 * rtu_find_node() - get a named node by its name
 * @name: its NAME
 * @node: receives the node
 *
 * Return: 0; or -1 with ENOENT if there is none.
 */
int rtu_find_node(const char *name, struct rtu_node *node);

/**
 * rtu_address_add() - add an address to the set in settings or in a filter
 * @set: %RTU_ADDRESS_SET_SIZE bytes
 * @address: the address
 */
void rtu_address_add(uint8_t *set, uint8_t address);

/**
 * rtu_address_has() - look for an address in a set
 * @set: %RTU_ADDRESS_SET_SIZE bytes
 * @address: the address
 *
 * Return: whether it is there.
 */
bool rtu_address_has(const uint8_t *set, uint8_t address);

/**
 * rtu_crc() - compute the Modbus CRC
 * @data: the bytes
 * @len: how many
 *
 * Return: the CRC, whose low byte is sent first. Over a valid frame with its
 * CRC it is 0.
 */
uint16_t rtu_crc(const void *data, size_t len);

/**
 * rtu_version() - get the version of the library in use
 *
 * Return: a static string such as "1.2.0".
 */
const char *rtu_version(void);

#ifdef __cplusplus
}
#endif

#endif /* LIBRTU_RTU_H */
