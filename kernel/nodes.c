// SPDX-License-Identifier: GPL-2.0
/*
 * The device numbers, classes and devices of /dev/rtuN and /dev/ttyRTUN.
 */
#include <linux/rtu.h>

#include "nodes.h"

struct node_kind {
	struct class class;
	int major;
};

static struct node_kind native_kind = { .class.name = "rtu" };
static struct node_kind shared_kind = { .class.name = "ttyrtu" };

static int __init register_kind(struct node_kind *kind, const struct file_operations *fops)
{
	int err = class_register(&kind->class);

	if (err)
		return err;
	kind->major = __register_chrdev(0, 0, RTU_PORTS_MAX, kind->class.name, fops);
	if (kind->major < 0)
		class_unregister(&kind->class);
	return min(kind->major, 0);
}

static void unregister_kind(struct node_kind *kind)
{
	__unregister_chrdev(kind->major, 0, RTU_PORTS_MAX, kind->class.name);
	class_unregister(&kind->class);
}

/* @groups are the attributes of each /dev/rtuN. */
int __init rtu_nodes_register(const struct file_operations *native,
			      const struct file_operations *shared,
			      const struct attribute_group **groups)
{
	int err;

	native_kind.class.dev_groups = groups;
	err = register_kind(&native_kind, native);
	if (err)
		return err;
	err = register_kind(&shared_kind, shared);
	if (err)
		unregister_kind(&native_kind);
	return err;
}

void rtu_nodes_unregister(void)
{
	unregister_kind(&shared_kind);
	unregister_kind(&native_kind);
}

static void remove_now(struct rtu_nodes *nodes)
{
	device_unregister(nodes->shared);
	device_unregister(nodes->native);
	complete(&nodes->removed);
}

/*
 * Some drivers delete the tty's device before they hang it up, and children must
 * go before their parent. So the nodes are one of its managed resources.
 */
static void release(struct device *parent, void *res)
{
	remove_now(*(struct rtu_nodes **)res);
}

static int match(struct device *parent, void *res, void *nodes)
{
	return *(struct rtu_nodes **)res == nodes;
}

int rtu_nodes_add(struct rtu_nodes *nodes, struct device *parent, unsigned int index, void *data)
{
	struct rtu_nodes **res = devres_alloc(release, sizeof(*res), GFP_KERNEL);
	int err;

	if (!res)
		return -ENOMEM;
	nodes->parent = parent;
	init_completion(&nodes->removed);

	nodes->native = device_create(&native_kind.class, parent, MKDEV(native_kind.major, index),
				      data, "rtu%u", index);
	err = PTR_ERR_OR_ZERO(nodes->native);
	if (err)
		goto out_free;
	nodes->shared = device_create(&shared_kind.class, parent, MKDEV(shared_kind.major, index),
				      data, "ttyRTU%u", index);
	err = PTR_ERR_OR_ZERO(nodes->shared);
	if (err)
		device_unregister(nodes->native);
	if (err || !parent)
		goto out_free;

	*res = nodes;
	devres_add(parent, res);
	return 0;

out_free:
	devres_free(res);
	return err;
}

/* Returns once no attribute is being read. */
void rtu_nodes_remove(struct rtu_nodes *nodes)
{
	if (nodes->parent)
		devres_release(nodes->parent, release, match, nodes);
	else
		remove_now(nodes);
	wait_for_completion(&nodes->removed);
}
