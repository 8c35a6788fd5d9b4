#include "stats/lookup_list.h"

#include "base/bounds.h"

static void pass_on(const lookup_list *list, lookup_row *row)
{
    list->take_row(row, list->context);
    g_free(row->name);
    g_free(row->extended_error);
    g_free(row);
}

/* Beyond the limit, a lookup that still waits gives up its place, and is passed on when it ends. */
static void pass_on_in_order(lookup_list *list)
{
    for (lookup_row *row; (row = g_queue_peek_head(&list->held)) != NULL &&
                          (row->has_ended || list->held.length > LIMIT_QUERIES);) {
        g_queue_pop_head_link(&list->held)->data = NULL;
        if (row->has_ended) {
            pass_on(list, row);
        }
    }
}

lookup_row *lookup_list_begin(lookup_list *list, const observation *message, const question *asked)
{
    char name[URIDOA_NAME_TEXT_SIZE];
    lookup_row *row = g_new(lookup_row, 1);
    *row = (lookup_row){.asked = message->stamp,
                        .client = *observation_client(message),
                        .server = *observation_server(message),
                        .name = g_strdup(uridoa_name_format(&asked->name, name)),
                        .kind = asked->kind,
                        .transport = message->tuple.transport};
    if (message->asked_at != 0) {
        row->asked.time = message->asked_at;
        row->has_query_time = message->asked_at < message->stamp.time;
    }
    if (list->keeps_order) {
        row->link.data = row;
        g_queue_push_tail_link(&list->held, &row->link);
    }
    return row;
}

static unsigned count_answers(const uridoa_message *message, record_kind kind,
                              const uridoa_name *owner)
{
    unsigned count = 0;
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        if (rr.section == URIDOA_ANSWER && uridoa_rr_is_ours(message, &rr) &&
            kind_of(rr.type) == kind) {
            uridoa_name name;
            uridoa_rr_owner(message, &rr, &name);
            count += owner == NULL || uridoa_name_equal(&name, owner);
        }
    }
    return count;
}

void lookup_rows_take_response(lookup_row *first, const observation *response,
                               const uridoa_name *owner)
{
    unsigned records = count_answers(&response->message, first->kind, owner);
    for (lookup_row *row = first; row != NULL; row = row->next_peer) {
        row->server = response->tuple.source;
        row->answer_time = response->stamp.time;
        row->rcode = response->message.rcode;
        row->records = records;
        g_free(row->extended_error);
        row->extended_error = response_extended_error(&response->message);
    }
}

void lookup_list_end(lookup_list *list, lookup_row *first, outcome result)
{
    for (lookup_row *row = first, *next; row != NULL; row = next) {
        next = row->next_peer;
        row->result = result;
        row->has_ended = true;
        if (row->link.data == NULL) {
            pass_on(list, row);
        }
    }
    pass_on_in_order(list);
}
