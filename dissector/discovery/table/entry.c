#include "discovery/table/entry.h"

#include "discovery/result/login.h"

bool entry_is_of_kerberos(const discovery_entry *entry)
{
    uridoa_name wire;
    char name[URIDOA_NAME_TEXT_SIZE];
    uridoa_name_read(&wire, entry->name->bytes, entry->name->size, 0);
    return service_name_kind(uridoa_name_format(&wire, name)) != SERVICE_OTHER;
}

void entry_replay(const discovery_entry *entry, discovery *disc)
{
    const first_lookup *first = &entry->first;
    uridoa_name wire;
    char name[URIDOA_NAME_TEXT_SIZE];
    uridoa_name_read(&wire, entry->name->bytes, entry->name->size, 0);
    discovery_init(disc, entry_client(entry),
                   (link_sender){first->link_address, (packet_direction)first->direction, 0},
                   uridoa_name_format(&wire, name), first->began.time);
    if (!first->has_query && first->answer == NULL) {
        return;
    }
    lookup_message message = {.name = name,
                              .service = disc->sought,
                              .type = URIDOA_TYPE_URI,
                              .ttl = first->ttl,
                              .server = first->server,
                              .client_port = first->client_port,
                              .over_tcp = first->over_tcp,
                              .response = !first->has_query,
                              .when = first->began};
    question_place place = lookup_steps_take_query(disc, &message);
    if (first->was_followed) {
        lookup_steps_note_other_query(disc, first->began.time);
    }
    if (first->answer != NULL) {
        uridoa_message answer;
        uridoa_message_open(&answer, first->answer->bytes, first->answer->size, first->answer->size,
                            false);
        message.message = &answer;
        message.response = true;
        message.when = (stamp){first->began.frame + first->answer_frames,
                               first->began.time + first->answer_delay};
        lookup_steps_take_response(disc, place, &message, false);
    }
}

void entry_expand(discovery_entry *entry)
{
    entry->state = g_new0(discovery_state, 1);
    entry->state->login = login_new();
    entry_replay(entry, &entry->state->disc);
}
