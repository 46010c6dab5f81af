// SPDX-License-Identifier: GPL-2.0
/*
 * The table of named nodes, and the ioctls that add, list and remove them. A named node
 * needs no port, so the last two are on /dev/rtu-control.
 */
#include <linux/capability.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/uaccess.h>

#include "../port.h"
#include "named.h"
#include "profile.h"

#define NAME_CHARACTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"

/**
 * struct slot - one number
 * @node: the node that has it, or NULL
 * @device: that node's device
 * @freed_ns: when its last node was removed, or 0
 */
struct slot {
	struct rtu_shared_node *node;
	struct device *device;
	u64 freed_ns;
};

/* Covers the slots, and which port and profile each node has. */
static DEFINE_MUTEX(table_lock);
static struct slot slots[RTU_NODES_MAX];

static struct slot *find(const char *name)
{
	struct slot *slot;

	for (slot = slots; slot < slots + RTU_NODES_MAX; slot++)
		if (slot->node && !strcmp(slot->node->info.name, name))
			return slot;
	return NULL;
}

/* A container may still have a removed node's number, so that is reused last. */
static struct slot *longest_free(void)
{
	struct slot *slot, *best = NULL;

	for (slot = slots; slot < slots + RTU_NODES_MAX; slot++)
		if (!slot->node && (!best || slot->freed_ns < best->freed_ns))
			best = slot;
	return best;
}

static void describe(struct rtu_shared_node *node, struct rtu_node *info)
{
	struct rtu_link *link = &node->port->link;

	spin_lock_bh(&link->lock);
	*info = node->info;
	info->port = link->gone ? RTU_AUTO : link->info.index;
	spin_unlock_bh(&link->lock);
}

static int configure(struct rtu_shared_node *node, struct rtu_port *port,
		     const struct rtu_profile *change)
{
	struct rtu_profile profile = node->info.profile;

	return rtu_profile_change(&profile, change) ?: rtu_node_bind(node, port, &profile);
}

/* Fills the free @slot with a new node, as @wanted. */
static int make(struct slot *slot, struct rtu_port *port, const struct rtu_node *wanted)
{
	struct rtu_shared_node *node = rtu_node_new(port, slot - slots + 1);
	int err;

	if (!node)
		return -ENOMEM;
	strscpy(node->info.name, wanted->name, sizeof(node->info.name));
	err = configure(node, port, &wanted->profile) ?: rtu_node_publish(node);
	if (!err) {
		slot->device = rtu_chrdev_add_named(node->info.number, node->info.name);
		err = PTR_ERR_OR_ZERO(slot->device);
	}
	if (err)
		rtu_node_remove(node);
	else
		slot->node = node;
	return err;
}

static void empty(struct slot *slot)
{
	device_unregister(slot->device);
	rtu_node_remove(slot->node);
	*slot = (struct slot) { .freed_ns = ktime_get_ns() };
}

static int add(struct rtu_port *port, struct rtu_node *info)
{
	struct slot *slot = find(info->name) ?: longest_free();
	int err;

	if (!slot)
		return -ENOSPC;
	if (slot->node)
		err = configure(slot->node, port, &info->profile);
	else
		err = make(slot, port, info);
	if (err)
		return err;
	/* udev gives the node its owner and mode, which may be the new port's. */
	kobject_uevent(&slot->device->kobj, KOBJ_CHANGE);
	describe(slot->node, info);
	return 0;
}

static int copy_in(struct rtu_node *info, const struct rtu_node __user *arg)
{
	if (copy_from_user(info, arg, sizeof(*info)))
		return -EFAULT;
	return info->padding || memchr_inv(info->reserved, 0, sizeof(info->reserved)) ? -EINVAL : 0;
}

/* For the ioctls that change the table. */
static int copy_in_named(struct rtu_node *info, const struct rtu_node __user *arg)
{
	int err = capable(CAP_NET_ADMIN) ? copy_in(info, arg) : -EPERM;
	size_t len;

	if (err)
		return err;
	len = strnlen(info->name, sizeof(info->name));
	if (!len || len == sizeof(info->name) || strspn(info->name, NAME_CHARACTERS) != len)
		return -EINVAL;
	return 0;
}

noinline_for_stack int rtu_named_add(struct rtu_port *port, struct rtu_node __user *arg)
{
	struct rtu_node info;
	int err = copy_in_named(&info, arg);

	if (err)
		return err;
	/* Nothing is changed if there is nowhere to put the answer. */
	if (put_user(0, &arg->padding))
		return -EFAULT;
	mutex_lock(&table_lock);
	err = add(port, &info);
	mutex_unlock(&table_lock);
	if (err)
		return err;
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

static noinline_for_stack int remove_node(const struct rtu_node __user *arg)
{
	struct rtu_node info;
	int err = copy_in_named(&info, arg);
	struct slot *slot;

	if (err)
		return err;
	mutex_lock(&table_lock);
	slot = find(info.name);
	if (slot)
		empty(slot);
	mutex_unlock(&table_lock);
	return slot ? 0 : -ENOENT;
}

static noinline_for_stack int get_node(struct rtu_node __user *arg)
{
	struct rtu_node info;
	int err = copy_in(&info, arg);
	unsigned int i;

	if (err)
		return err;
	mutex_lock(&table_lock);
	for (i = max(info.number, 1U) - 1; i < RTU_NODES_MAX; i++) {
		if (slots[i].node) {
			describe(slots[i].node, &info);
			break;
		}
	}
	mutex_unlock(&table_lock);
	if (i >= RTU_NODES_MAX)
		return -ENOENT;
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

static long rtu_control_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	void __user *user = (void __user *)arg;

	switch (cmd) {
	case RTU_IOC_GET_NODE:
		return get_node(user);
	case RTU_IOC_REMOVE_NODE:
		return file->f_mode & FMODE_WRITE ? remove_node(user) : -EBADF;
	default:
		return -ENOTTY;
	}
}

static const struct file_operations control_fops = {
	.owner		= THIS_MODULE,
	.open		= nonseekable_open,
	.unlocked_ioctl	= rtu_control_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

static struct miscdevice control = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= "rtu-control",
	.fops	= &control_fops,
	.mode	= 0644,
};

int __init rtu_named_register(void)
{
	return misc_register(&control);
}

/* No port is attached, and no node is open. */
void rtu_named_unregister(void)
{
	struct slot *slot;

	misc_deregister(&control);
	for (slot = slots; slot < slots + RTU_NODES_MAX; slot++)
		if (slot->node)
			empty(slot);
}
