// SPDX-License-Identifier: GPL-2.0
/*
 * The process and the node behind a sent frame.
 */
#include "monitor/sender.h"

void name_way(const struct rtu_info *info, unsigned int face, const struct rtu_node *node,
	      char *text)
{
	if (node)
		snprintf(text, WAY_TEXT_SIZE, "ttyRTU-%.63s", node->name);
	else if (face == RTU_FACE_TTY)
		snprintf(text, WAY_TEXT_SIZE, "%.63s", info->tty);
	else
		snprintf(text, WAY_TEXT_SIZE, face == RTU_FACE_SHARED ? "ttyRTU%u" : "rtu%u",
			 info->index);
}

void sender_find(struct sender *sender, const struct record *record, const struct rtu_info *info)
{
	struct rtu_node node;

	*sender = (struct sender){ 0 };
	if (record->type != RTU_RECORD_TX)
		return;
	sender->program = program_of(record->pid);
	if (!record->node)
		name_way(info, record->face, NULL, sender->through);
	else if (!rtu_get_node(record->node, &node) && node.number == record->node)
		name_way(info, record->face, &node, sender->through);
	else
		snprintf(sender->through, sizeof(sender->through), "a removed node");
}

void sender_out(struct out *out, const struct sender *sender)
{
	if (!sender->through[0])
		return;
	out_number(out, "pid", sender->program.pid);
	out_string(out, "program", sender->program.name);
	out_string(out, "through", sender->through);
}
