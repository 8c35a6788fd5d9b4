#include "discovery/table/entry.h"

#include "discovery/telling/login.h"

bool entry_is_of_kerberos(const discovery_entry *one)
{
    uridoa_name wire;
    char name[URIDOA_NAME_TEXT_SIZE];
    uridoa_name_read(&wire, one->name->bytes, one->name->size, 0);
    return service_name_parse(uridoa_name_format(&wire, name)).kind != SERVICE_OTHER;
}

void entry_replay(const discovery_entry *one, discovery *open)
{
    const first_lookup *first = &one->first;
    uridoa_name wire;
    char name[URIDOA_NAME_TEXT_SIZE];
    uridoa_name_read(&wire, one->name->bytes, one->name->size, 0);
    discovery_init(open, entry_client(one),
                   (link_sender){first->link_address, (packet_direction)first->direction, 0},
                   uridoa_name_format(&wire, name), first->began.time);
    if (!first->has_query && first->answer == NULL) {
        return;
    }
    lookup_message seen = {.name = name,
                           .service = open->sought,
                           .type = URIDOA_TYPE_URI,
                           .ttl = first->ttl,
                           .server = first->server,
                           .client_port = first->client_port,
                           .over_tcp = first->over_tcp,
                           .response = !first->has_query,
                           .when = first->began};
    question_place place = lookup_steps_take_query(open, &seen);
    if (first->was_followed) {
        lookup_steps_note_other_query(open, first->began.time);
    }
    if (first->answer != NULL) {
        uridoa_message answer;
        uridoa_message_open(&answer, first->answer->bytes, first->answer->size, first->answer->size,
                            false);
        seen.message = &answer;
        seen.response = true;
        seen.when = (stamp){first->began.frame + first->answer_frames,
                            first->began.time + first->answer_delay};
        lookup_steps_take_response(open, place, &seen, false);
    }
}

void entry_expand(discovery_entry *one)
{
    one->state = g_new0(discovery_state, 1);
    one->state->login = login_new();
    entry_replay(one, &one->state->disc);
}
