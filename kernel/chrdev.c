// SPDX-License-Identifier: GPL-2.0
/*
 * The device numbers, classes and devices of /dev/rtuN and the shared nodes.
 */
#include <linux/rtu.h>
#include <linux/slab.h>

#include "chrdev.h"

struct node_kind {
	struct class class;
	unsigned int minors;
	int major;
};

static struct node_kind native_kind = {
	.class.name = "rtu",
	.minors = RTU_PORTS_MAX,
};

static struct node_kind shared_kind = {
	.class.name = "ttyrtu",
	.minors = RTU_PORTS_MAX + RTU_NODES_MAX,
};

static int __init register_kind(struct node_kind *kind, const struct file_operations *fops)
{
	int err = class_register(&kind->class);

	if (err)
		return err;
	kind->major = __register_chrdev(0, 0, kind->minors, kind->class.name, fops);
	if (kind->major < 0)
		class_unregister(&kind->class);
	return min(kind->major, 0);
}

static void unregister_kind(struct node_kind *kind)
{
	__unregister_chrdev(kind->major, 0, kind->minors, kind->class.name);
	class_unregister(&kind->class);
}

/* @groups are the attributes of each /dev/rtuN. */
int __init rtu_chrdev_register(const struct file_operations *native,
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

void rtu_chrdev_unregister(void)
{
	unregister_kind(&shared_kind);
	unregister_kind(&native_kind);
}

static void free_device(struct device *device)
{
	kfree(device);
}

/* As device_create(), but without a directory for power management: that is 1 KiB each. */
static struct device *create_numbered(struct node_kind *kind, const char *prefix,
				      unsigned int index, struct device *parent, void *data)
{
	struct device *device = kzalloc(sizeof(*device), GFP_KERNEL);
	int err;

	if (!device)
		return ERR_PTR(-ENOMEM);
	device_initialize(device);
	device_set_pm_not_required(device);
	device->class = &kind->class;
	device->parent = parent;
	device->devt = MKDEV(kind->major, index);
	device->release = free_device;
	dev_set_drvdata(device, data);

	err = dev_set_name(device, "%s%u", prefix, index);
	if (!err)
		err = device_add(device);
	if (!err)
		return device;
	put_device(device);
	return ERR_PTR(err);
}

static void remove_now(struct rtu_chrdevs *devices)
{
	device_unregister(devices->shared);
	device_unregister(devices->native);
	complete(&devices->removed);
}

/*
 * Some drivers delete the tty's device before they hang it up, and children must
 * go before their parent. So ours are one of its managed resources.
 */
static void release(struct device *parent, void *res)
{
	remove_now(*(struct rtu_chrdevs **)res);
}

static int match(struct device *parent, void *res, void *devices)
{
	return *(struct rtu_chrdevs **)res == devices;
}

int rtu_chrdev_add(struct rtu_chrdevs *devices, struct device *parent, unsigned int index,
		   void *data)
{
	struct rtu_chrdevs **res = devres_alloc(release, sizeof(*res), GFP_KERNEL);
	int err;

	if (!res)
		return -ENOMEM;
	devices->parent = parent;
	init_completion(&devices->removed);

	devices->native = create_numbered(&native_kind, "rtu", index, parent, data);
	err = PTR_ERR_OR_ZERO(devices->native);
	if (err)
		goto out_free;
	devices->shared = create_numbered(&shared_kind, "ttyRTU", index, parent, data);
	err = PTR_ERR_OR_ZERO(devices->shared);
	if (err)
		device_unregister(devices->native);
	if (err || !parent)
		goto out_free;

	*res = devices;
	devres_add(parent, res);
	return 0;

out_free:
	devres_free(res);
	return err;
}

/* Returns once no attribute is being read. */
void rtu_chrdev_remove(struct rtu_chrdevs *devices)
{
	if (devices->parent)
		devres_release(devices->parent, release, match, devices);
	else
		remove_now(devices);
	wait_for_completion(&devices->removed);
}

/* A named node outlives its port, and so has no parent. */
struct device *rtu_chrdev_add_named(unsigned int number, const char *name)
{
	return device_create(&shared_kind.class, NULL,
			     MKDEV(shared_kind.major, rtu_chrdev_named_minor(number)), NULL,
			     "ttyRTU-%s", name);
}
