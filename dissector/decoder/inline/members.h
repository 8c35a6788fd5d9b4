/* uridoa_message_members() in its two steps. The second decodes every URI record, so a caller
 * may leave it out where it shows no ranks, or knows that all targets are usable. */
#ifndef URIDOA_MEMBERS_H
#define URIDOA_MEMBERS_H

#include "uridoa/rrset.h"

/* It decodes no record, so a member's `choice` also counts the targets that clients skip. */
void message_group_members(const uridoa_message *message, const uridoa_thresholds *thresholds,
                           uridoa_member *members);

/* Takes those targets out of the order, and ranks the rest anew. */
void members_rank_usable(const uridoa_message *message, uridoa_member *members, size_t count);

#endif
