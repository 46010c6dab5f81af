/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What kernel/bus/ takes from the kernel beyond ../host/kernel.h: lists, and its
 * tracepoints, which here write the timeline.
 */
#ifndef WORLD_LIST_H
#define WORLD_LIST_H

#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

static inline u64 min3(u64 a, u64 b, u64 c)
{
	u64 least = min(a, b);

	return min(least, c);
}

static inline u64 max3(u64 a, u64 b, u64 c)
{
	u64 most = max(a, b);

	return max(most, c);
}

struct list_head {
	struct list_head *next, *prev;
};

static inline void INIT_LIST_HEAD(struct list_head *head)
{
	*head = (struct list_head) { head, head };
}

static inline bool list_empty(const struct list_head *head)
{
	return head->next == head;
}

static inline void list_add_tail(struct list_head *node, struct list_head *head)
{
	*node = (struct list_head) { head, head->prev };
	head->prev->next = node;
	head->prev = node;
}

static inline void list_del(struct list_head *node)
{
	node->prev->next = node->next;
	node->next->prev = node->prev;
	*node = (struct list_head) {};
}

#define list_first_entry(head, type, member) container_of((head)->next, type, member)

/* Gives the entry that @node is @offset into, or NULL at @head. */
static inline void *list_entry_or_null(struct list_head *node, const struct list_head *head,
				       size_t offset)
{
	return node == head ? NULL : (char *)node - offset;
}

#define list_for_each_entry(entry, head, member)					\
	for (const struct list_head *end_ = (head), *at_ = end_;			\
	     ({										\
		typeof(entry) *to_ = &(entry);						\
											\
		*to_ = list_entry_or_null(at_->next, end_, offsetof(typeof(**to_), member)); \
	     });									\
	     at_ = at_->next)

struct rtu_bus;
struct rtu_client;
struct rtu_request;

void trace_rtu_queue(const struct rtu_bus *bus, const struct rtu_request *request);
void trace_rtu_send(const struct rtu_bus *bus, const struct rtu_request *request);
void trace_rtu_end(const struct rtu_bus *bus, const struct rtu_client *client, u8 address,
		   int error);

/* Leaves kernel/bus/trace.h empty. */
#define _RTU_TRACE_H

#endif /* WORLD_LIST_H */
