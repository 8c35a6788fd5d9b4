#include "discovery/judging/evidence.h"

#include "base/bounds.h"
#include "base/words.h"
#include "discovery/following/progress.h"

enum { ANSWERS_URI = 1, ANSWERS_OTHERS = 2 };

void evidence_init(evidence *shown)
{
    recent_table_init(&shown->replies, sizeof(recent_reply), LIMIT_HISTORY_BYTES);
    recent_table_init(&shown->servers, sizeof(uint8_t), LIMIT_HISTORY_BYTES);
    shown->has_responses = shown->has_uri_responses = false;
}

void evidence_clear(evidence *shown)
{
    recent_table_clear(&shown->replies);
    recent_table_clear(&shown->servers);
}

static table_key reply_key(const address *client, const char *host)
{
    return table_key_of(client != NULL, host, strlen(host), client,
                        client != NULL ? sizeof *client : 0);
}

void evidence_add_reply(evidence *shown, const discovery *disc)
{
    const discovery_step *step = progress_reply(disc);
    if (step == NULL) {
        return;
    }
    phrase peer = say_address(&step->peer);
    const table_key keys[] = {
        reply_key(NULL, peer.text), reply_key(&disc->client, peer.text),
        reply_key(&disc->client,
                  step->attempt.presumed
                      ? peer.text
                      : host_at(disc, target_at(disc, step->attempt.target)->host)->name),
        reply_key(&disc->client,
                  step->attempt.link.speaks == SPEAKS_KPASSWD ? ANY_PASSWORD_SERVER : peer.text)};
    for (size_t at = 0; at < G_N_ELEMENTS(keys); at++) {
        *(recent_reply *)recent_table_get(&shown->replies, &keys[at]) =
            (recent_reply){step->peer, step->attempt.port, step->attempt.transport, step->last};
    }
}

const recent_reply *evidence_find_reply(const evidence *shown, const address *client,
                                        const char *host, uint64_t time)
{
    table_key key = reply_key(client, host);
    const recent_reply *found = recent_table_find(&shown->replies, &key);
    return found != NULL && time_distance(found->time, time) <= LIMIT_ANSWER_WAIT ? found : NULL;
}

void evidence_add_response(evidence *shown, const address *server, uint16_t type)
{
    table_key key = table_key_of(0, server, sizeof *server, NULL, 0);
    const uint8_t answers = type == URIDOA_TYPE_URI ? ANSWERS_URI : ANSWERS_OTHERS;
    uint8_t *known = recent_table_get(&shown->servers, &key);
    *known |= answers;
    shown->has_responses = true;
    shown->has_uri_responses |= type == URIDOA_TYPE_URI;
}

static uint8_t answers_of(const evidence *shown, const address *server)
{
    table_key key = table_key_of(0, server, sizeof *server, NULL, 0);
    const uint8_t *answers = recent_table_find(&shown->servers, &key);
    return answers != NULL ? *answers : 0;
}

bool evidence_lacks_only_uri(const evidence *shown, const address *server)
{
    return answers_of(shown, server) == ANSWERS_OTHERS;
}

bool evidence_has_server(const evidence *shown, const address *server)
{
    return answers_of(shown, server) != 0;
}
