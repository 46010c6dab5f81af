/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tracepoints for a request: it is queued, is sent and ends. "user" is the id
 * that RTU_IOC_GET_USER gives.
 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM n_rtu

#if !defined(_RTU_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _RTU_TRACE_H

#include <linux/tracepoint.h>

#include "bus.h"

DECLARE_EVENT_CLASS(rtu_request,
		    TP_PROTO(const struct rtu_bus *bus, const struct rtu_request *request),
		    TP_ARGS(bus, request),

		    TP_STRUCT__entry(__field(u64, waited_ns)
				     __field(u32, port)
				     __field(u32, user)
				     __field(u32, len)
				     __field(u8, address)),

		    TP_fast_assign(__entry->waited_ns = bus->now_ns - request->queued_ns;
				   __entry->port = bus->index;
				   __entry->user = request->client->account->id;
				   __entry->len = request->len;
				   __entry->address = request->address;),

		    TP_printk("rtu%u user=%u address=%u len=%u waited_ns=%llu", __entry->port,
			      __entry->user, __entry->address, __entry->len, __entry->waited_ns)
);

DEFINE_EVENT(rtu_request, rtu_queue,
	     TP_PROTO(const struct rtu_bus *bus, const struct rtu_request *request),
	     TP_ARGS(bus, request)
);

DEFINE_EVENT(rtu_request, rtu_send,
	     TP_PROTO(const struct rtu_bus *bus, const struct rtu_request *request),
	     TP_ARGS(bus, request)
);

/* @error is 0 for a reply, -ETIMEDOUT for none, or else why the request was not sent. */
TRACE_EVENT(rtu_end,
	    TP_PROTO(const struct rtu_bus *bus, const struct rtu_client *client, u8 address,
		     int error),
	    TP_ARGS(bus, client, address, error),

	    TP_STRUCT__entry(__field(u32, port)
			     __field(u32, user)
			     __field(int, error)
			     __field(u8, address)),

	    TP_fast_assign(__entry->port = bus->index;
			   __entry->user = client->account->id;
			   __entry->error = error;
			   __entry->address = address;),

	    TP_printk("rtu%u user=%u address=%u error=%d", __entry->port, __entry->user,
		      __entry->address, __entry->error)
);

#endif /* _RTU_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH bus
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
